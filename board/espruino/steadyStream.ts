import { AutoCloseInputStream, FileDescriptor } from "../../src/io/AutoCloseInputStream";
import { refusal } from "../../src/io/error";
import { Code } from "../../src/protocol/codes";

export const BLOCK = 512;

export function changed(): Error {
  return refusal(Code.Conflict, "It has changed");
}

/**
 * The first `size` bytes of a file, as they are now. Espruino keeps no version of a file, and its
 * address moves with compaction, so checksums tell: what was handed out and what is there at the
 * end must both be what was there at the start.
 * @param read is called for one block after another, and begins each pass at 0. Only a string
 * in flash is asked for again
 */
export function steadyStream(
  size: number,
  read: (position: number, length: number) => string | undefined,
  close?: () => void,
): AutoCloseInputStream {
  let block: string | undefined;
  let blockSum: number | undefined;
  let next = 0;
  let sum = 0;

  function readUpTo(position: number): void {
    if (position < next - BLOCK) next = sum = 0;
    for (; next <= position; next += BLOCK) {
      // Let go of the old block first, or both are in RAM.
      block = undefined;
      block = read(next, Math.min(BLOCK, size - next));
      if (!block) throw changed();
      blockSum = E.CRC32(block);
      sum = (sum * 33 + blockSum) >>> 0;
    }
  }

  readUpTo(size - 1);
  const original = sum;
  const readAt: FileDescriptor["readAt"] = (position, buffer, offset, length) => {
    // A string that points into flash takes no RAM, but goes when its file is erased.
    if (!block) block = read(next - BLOCK, Math.min(BLOCK, size - next + BLOCK));
    if (!block || E.CRC32(block) !== blockSum) throw changed();
    for (let done = 0, piece; done < length; done += piece.length) {
      readUpTo(position + done);
      piece = block.substr((position + done) % BLOCK, length - done);
      if (!piece) throw changed();
      buffer.set(piece as unknown as Uint8Array, offset + done);
    }
    if (position + length < size) return length;
    const handedOut = sum;
    next = sum = 0;
    readUpTo(size - 1);
    if (handedOut !== original || sum !== original) throw changed();
    return length;
  };
  return new AutoCloseInputStream({ readAt, close }, 0, size);
}
