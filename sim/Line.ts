import { Timeline } from "./Timeline";

/** Each rate is a probability for each byte, in both directions. */
export interface LineFaults {
  /** One bit is inverted. */
  flip?: number;
  drop?: number;
  repeat?: number;
  /** The line pauses for `stallMs`, 1,000 by default. */
  stall?: number;
  stallMs?: number;
  /** The link fails once, after this many bytes, for `cutMs`: 3,000 by default. */
  cutAfter?: number;
  cutMs?: number;
}

export interface LineOptions {
  /** Ten bits for each byte. Without it, bytes take no time and the board is never behind. */
  baud?: number;
  /** Milliseconds from sending to arriving. */
  latency?: number;
  /** The most bytes in one piece. */
  chunk?: number;
}

/** One direction of a cable: it takes time, delivers in pieces, and damages bytes. */
export class Line {
  /** How many bytes have been put on it. */
  count = 0;
  /** When the last of them arrives. */
  private freeAt = 0;
  private underWay = 0;

  constructor(
    private readonly time: Timeline,
    /** With `even`, pieces are as large as they may be. They are anyway at a baud rate. */
    private readonly options: LineOptions & { even?: boolean },
    private readonly random: () => number,
    private readonly deliver: (bytes: Uint8Array) => void,
  ) {}

  get idle(): boolean {
    return !this.underWay;
  }

  /** Returns when the last byte will have left. */
  send(bytes: Uint8Array, faults: LineFaults, start: number): number {
    const { flip = 0, drop = 0, repeat = 0, stall = 0, stallMs = 1000 } = faults;
    this.count += bytes.length;
    this.freeAt = Math.max(this.freeAt, start);
    if (!(flip || drop || repeat || stall)) return this.carry(Uint8Array.from(bytes));
    let run: number[] = [];
    for (const byte of bytes) {
      let dice = this.random();
      if ((dice -= flip) < 0) run.push(byte ^ (1 << (this.random() * 8)));
      else if ((dice -= repeat) < 0) run.push(byte, byte);
      else if ((dice -= stall) < 0) {
        this.carry(Uint8Array.from(run));
        this.freeAt += stallMs;
        run = [byte];
      } else if (dice >= drop) run.push(byte);
    }
    return this.carry(Uint8Array.from(run));
  }

  private carry(bytes: Uint8Array): number {
    const { baud, latency = 0, chunk = 64, even = !!baud } = this.options;
    for (let at = 0; at < bytes.length;) {
      const size = even || chunk === Infinity ? chunk : 1 + Math.floor(this.random() * chunk);
      const piece = bytes.subarray(at, (at += size));
      if (baud) this.freeAt += (piece.length * 10_000) / baud;
      this.underWay++;
      this.time.at(this.freeAt + latency, () => {
        this.underWay--;
        this.deliver(piece);
      });
    }
    return this.freeAt;
  }
}
