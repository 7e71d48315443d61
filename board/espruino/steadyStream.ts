import { AutoCloseInputStream, FileDescriptor } from "../../src/io/AutoCloseInputStream";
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

/** It is called for one block after another, from 0 on. */
export type BlockReader = (position: number, length: number) => string | undefined;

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
  block = "";

  constructor(
    private readonly size: number,
    private readonly read: BlockReader,
  ) {}

  goOn(count: number): void {
    for (const end = Math.min(this.reached + count, this.size); this.reached < end;) {
      const length = (this.size - this.reached) % BLOCK || BLOCK;
      // Joining takes the text off the flash, where it could change.
      this.block = "" + (this.read(this.reached, length) || "");
      if (this.block.length < length) throw changed();
      this.sum = (this.sum * Chain.Base + sumOf(this.block)) % Chain.Prime;
      this.reached += length;
    }
  }

  /** For a pass that only sums, and so need not keep its block in RAM. */
  sumOn(count: number): void {
    this.goOn(count);
    this.block = "";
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
  openReader: () => BlockReader,
  close?: () => void,
): AutoCloseInputStream {
  const begin = (): Pass => new Pass(size, openReader());
  const lastBytes = size - Math.ceil(size / SHARE);
  const before = begin();
  let handed = begin();
  let after: Pass | undefined;

  const readAt: FileDescriptor["readAt"] = (position, buffer, offset, wanted) => {
    const length = Math.min(wanted, Math.max(lastBytes - position, 0) + 1);
    // The first share was summed on opening, perhaps in this very turn.
    if (position) before.sumOn(SHARE);
    if (position < handed.reached - handed.block.length) handed = begin();
    for (let at = position, piece; at < position + length; at += piece.length) {
      handed.goOn(at + 1 - handed.reached);
      piece = handed.block.substr(at - handed.reached, position + length - at);
      buffer.set(piece as unknown as Uint8Array, offset + at - position);
    }
    if (position + length <= lastBytes) after = undefined;
    else (after = after || begin()).sumOn(SHARE);
    if (position + length < size) return length;
    // A reader that has skipped leaves more to do.
    before.sumOn(size);
    after!.sumOn(size);
    if (handed.sum !== before.sum || after!.sum !== before.sum) throw changed();
    after = undefined;
    return length;
  };

  before.sumOn(SHARE);
  return new AutoCloseInputStream({ readAt, close }, 0, size);
}
