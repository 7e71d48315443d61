import { bytesOf, fromBytes, asByteString } from "../../bundler/byteStrings";

const SHORT_BLOCK = 0x01;
const END_OF_FILE = 0x04;
const ACK = "\x06";

/** What the console needs of its board. */
interface Machine {
  program: string;
  toConsole(byteString: string): void;
  evaluate(code: string): unknown;
  turn(action: () => void): boolean;
  restart(): void;
  boot(): void;
}

/** As much of Kaluma's console as an uploader needs, with YMODEM for `.flash -w`. */
export class Repl {
  private pending = "";
  /** During an upload: the size that its header gave, and what has come. */
  private upload?: { size?: number; data: string };
  /** Flash keeps bytes that are no UTF-8, which the board's text of the program has lost. */
  private uploaded?: { text: string; bytes: string };

  constructor(
    private readonly board: Machine,
    private readonly capacity: number,
  ) {}

  type(text: string): void {
    for (const sign of text) {
      if (this.upload) this.takeBlock(sign);
      else if (sign === "\r") this.runLine();
      else {
        this.pending += sign;
        this.board.toConsole(sign);
      }
    }
  }

  private runLine(): void {
    const { board, pending: line } = this;
    const say = (text: unknown): void => board.toConsole(`${text}\r\n`);
    const program =
      this.uploaded?.text === board.program ? this.uploaded.bytes : asByteString(board.program);
    this.pending = "";
    say("");
    if (line === ".flash -w") {
      this.upload = { data: "" };
      return board.toConsole("Transfer a file via YMODEM... (press 'a' to abort)\r\nC");
    }
    if (line === ".flash -t") say(this.capacity);
    // The model has no heap to measure.
    else if (line === ".mem") say("Mem stat feature is not enabled");
    else if (line === ".flash -s") say(program.length);
    else if (line === ".flash -r") say(program.replaceAll("\n", "\r\n"));
    else if (line === ".flash -e") {
      board.program = "";
      say("Flash has erased");
    } else if (line === ".load") board.boot();
    else if (line === ".reset") {
      board.restart();
      say("\r\nsoft reset");
    } else if (line.startsWith(".")) say(`Unknown command: ${line}`);
    else if (line) board.turn(() => say(board.evaluate(fromBytes(line))));
    board.toConsole("> ");
  }

  private takeBlock(sign: string): void {
    const upload = this.upload!;
    const block = (this.pending += sign);
    const [kind] = bytesOf(block[0]);
    if (kind !== END_OF_FILE && block.length < (kind === SHORT_BLOCK ? 133 : 1029)) return;
    const data = block.slice(3, -2);
    this.pending = "";
    this.board.toConsole(ACK);
    if (kind === END_OF_FILE) {
      const bytes = upload.data.slice(0, upload.size);
      this.board.program = fromBytes(bytes);
      this.uploaded = { text: this.board.program, bytes };
      this.upload = { data: "" };
    } else if (upload.size !== undefined) upload.data += data;
    else if (data[0] !== "\0") {
      upload.size = parseInt(data.split("\0")[1]);
      this.board.toConsole("C");
    } else {
      this.upload = undefined;
      this.board.toConsole("\r\nDone\r\n> ");
    }
  }
}
