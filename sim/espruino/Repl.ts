/** What the console needs of its board. */
export interface Interpreter {
  toConsole(text: string): void;
  turn(action: () => void): void;
  evaluate(code: string): unknown;
}

const CLEAR_LINE = "\x03";
const NO_ECHO = "\x10";

/** As much of Espruino's console as an uploader needs: one statement for each line. */
export class Repl {
  private line = "";

  constructor(private readonly board: Interpreter) {}

  type(text: string): void {
    for (const sign of text) {
      if (sign === CLEAR_LINE) this.line = "";
      else if (sign === "\n" || sign === "\r") this.run();
      else {
        this.line += sign;
        if (this.line[0] !== NO_ECHO) this.board.toConsole(sign);
      }
    }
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
