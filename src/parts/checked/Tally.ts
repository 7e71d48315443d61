import { SLOW_CHECKS } from "../../io/quirks";
import { Crc32 } from "../../protocol/crc32";
import { Checked } from "./seal";
import { Sender, WordSum, wordSumOf } from "./wordSum";

/** The bytes that take a Pico about 15 ms. */
const enum Turn {
  Crc = 384,
  Sum = 2048,
}

/** The check of one packet buffer, as far as it has been worked out. */
export class Tally {
  method = Checked.Crc;
  /** The check of the bytes before `reached`. */
  check = 0;
  reached = 0;
  private readonly wordSum: WordSum;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly crc: Crc32,
  ) {
    this.wordSum = wordSumOf(bytes);
  }

  restart(method: Checked): void {
    this.method = method;
    this.check = this.reached = 0;
  }

  /** Goes towards `end`, which is even unless it is the last. Returns whether it is there. @hot */
  advance(end: number, send?: Sender): boolean {
    const start = this.reached;
    const byCrc = this.method === Checked.Crc;
    const stop = SLOW_CHECKS ? Math.min(end, start + (byCrc ? Turn.Crc : Turn.Sum)) : end;
    if (stop <= start) return true;
    this.check = byCrc
      ? this.crc(this.bytes, stop, start, this.check)
      : this.wordSum(stop, start, this.check, send);
    return (this.reached = stop) === end;
  }
}
