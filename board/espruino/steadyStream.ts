import { AutoCloseInputStream } from "../../src/io/AutoCloseInputStream";
import { refusal } from "../../src/io/error";
import { Code } from "../../src/protocol/codes";

export const BLOCK = 512;
/** The most that one read adds to a pass: about half a second's work. */
export const SHARE = 0x8000;

/** The blocks' sums are the digits of one number, modulo a prime. The base's powers never repeat. */
const enum Chain {
  Base = 65599,
  Prime = 4294967291,
}

/** It is asked for one block after another, from 0 on. A function around a log would cost C stack. */
type BlockSource = EspruinoStorageFile | ((position: number, length: number) => string | undefined);

export function changed(): Error {
  return refusal(Code.Conflict, "It has changed");
}

/** Of its base64, since a plain CRC is the same for all records that end in their own. */
export function sumOf(block: string): number {
  return E.CRC32(btoa(block)) >>> 0;
}

/** One reading of a file. Its first block is the short one. */
class Pass {
  reached = 0;
  sum = 0;

  constructor(
    private readonly size: number,
    private readonly source: BlockSource,
  ) {}

  /** Sums the blocks that hold the next `count` bytes. @flat */
  goOn(count: number): void {
    const end = Math.min(this.reached + count, this.size);
    while (this.reached < end) this.nextBlock();
  }

  /** @flat */
  nextBlock(): string {
    const { source, reached } = this;
    const length = (this.size - reached) % BLOCK || BLOCK;
    let block: string | undefined;
    if (typeof source === "function") block = source(reached, length);
    else block = source.read(length);
    // Joining takes the text off the flash, where it could change.
    block = "" + (block || "");
    if (block.length < length) throw changed();
    const sum = sumOf(block);
    this.sum = (this.sum * Chain.Base + sum) % Chain.Prime;
    this.reached += length;
    return block;
  }
}

/**
 * The first `size` bytes of a file, as they are now. Espruino keeps no version of a file, and its
 * address moves with compaction, so sums tell: what was handed out must be what a pass finds before,
 * and what one finds after. In a large file those go on by a share with each read. So that there
 * are reads enough for the pass after, the last bytes are handed out one at a time.
 */
export function steadyStream(
  size: number,
  openSource: () => BlockSource,
  close?: () => void,
): AutoCloseInputStream {
  const begin = (): Pass => new Pass(size, openSource());
  const lastBytes = size - Math.ceil(size / SHARE);
  const before = begin();
  let handed = begin();
  /** The block that has been handed out in part. */
  let open = "";
  let after: Pass | undefined;

  /** @flat */
  function readAt(position: number, buffer: Uint8Array, offset: number, wanted: number): number {
    const length = Math.min(wanted, Math.max(lastBytes - position, 0) + 1);
    const end = position + length;
    // The first share was summed on opening, perhaps in this very turn.
    if (position) before.goOn(SHARE);
    if (position < handed.reached - open.length) handed = begin();
    for (let at = position; at < end; at = Math.max(at, handed.reached)) {
      if (at >= handed.reached) open = handed.nextBlock();
      if (at < handed.reached)
        buffer.set(open.substr(at - handed.reached, end - at) as never, offset + at - position);
      // Beside every part, a Puck.js has no RAM for two blocks.
      if (handed.reached <= end) open = "";
    }
    after = end > lastBytes ? after || begin() : undefined;
    if (after) after.goOn(SHARE);
    if (end < size) return length;
    // A reader that has skipped leaves more to do.
    before.goOn(size);
    after!.goOn(size);
    if (handed.sum !== before.sum || after!.sum !== before.sum) throw changed();
    after = undefined;
    return length;
  }

  before.goOn(SHARE);
  return new AutoCloseInputStream({ readAt, close }, 0, size);
}
