/** What the console needs of its board. */
export interface Interpreter {
  toConsole(text: string): void;
  turn(action: () => void): void;
  evaluate(code: string): unknown;
}

const CLEAR_LINE = "\x03";
const NO_ECHO = "\x10";
const LONGEST_PASSWORD = 20;

/** As much of Espruino's console as an uploader needs: one statement for each line. */
export class Repl {
  private line = "";
  private password?: string;
  private locked = false;

  constructor(private readonly board: Interpreter) {}

  setPassword(password: string | undefined): void {
    this.password = password;
    this.locked &&= password !== undefined;
  }

  lock(): void {
    this.locked = this.password !== undefined;
  }

  type(text: string): void {
    for (const sign of text) {
      if (this.locked) this.logIn(sign);
      else if (sign === CLEAR_LINE) this.line = "";
      else if (sign === "\n" || sign === "\r") this.run();
      else if (sign !== "\0") {
        this.line += sign;
        if (this.line[0] !== NO_ECHO) this.board.toConsole(sign);
      }
    }
  }

  private logIn(sign: string): void {
    if (sign !== "\n" && sign !== "\r")
      return void (this.line = (this.line + sign).slice(0, LONGEST_PASSWORD));
    this.locked = this.line !== this.password;
    this.line = "";
    this.board.toConsole(
      this.locked ? "\r\n  Invalid password\r\npassword>" : "\r\n  Logged in.\r\n>",
    );
  }

  private run(): void {
    const { board, line } = this;
    const echo = line[0] !== NO_ECHO;
    this.line = "";
    if (echo) board.toConsole("\r\n");
    board.turn(() => {
      const value = board.evaluate(echo ? line : line.slice(1));
      if (echo && line) board.toConsole(`=${JSON.stringify(value)}\r\n`);
    });
    if (echo) board.toConsole(">");
  }
}
