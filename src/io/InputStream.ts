import { checkRange } from "./bytes";
import { Fault, obexError } from "./error";

export const enum Read {
  End = -1,
  NothingYet = -2,
}

/** `readByte` for a stream that reads in bulk, and always has a byte until its end. */
export function readOne(stream: InputStream): number {
  const one = new Uint8Array(1);
  return stream.read(one) < 0 ? Read.End : one[0];
}

/**
 * A source of bytes that never blocks. A subclass provides `readByte`, and
 * `readBytes` as well if it can do better than a loop.
 */
export abstract class InputStream {
  /** What any read returns at the end of the stream. */
  static readonly END = Read.End;
  /** What a one-byte read returns when more may come later. A bulk read returns 0. */
  static readonly NOTHING_YET = Read.NothingYet;

  /** Set by the reader. A stream that had nothing yet calls it once there is more, or the end. */
  onReadable?: () => void;

  /** @internal Makes the bytes for the next read, for a caller that is less deep in the C stack now. */
  stageNextRead?(): void;

  /** How many bytes can be read now. */
  available(): number {
    return 0;
  }

  /** Returns the next byte (0-255), `END` or `NOTHING_YET`. */
  read(): number;
  /** Returns how many bytes were stored in `buffer`, 0 if there are none yet, or `END`. */
  read(buffer: Uint8Array, offset?: number, length?: number): number;
  /** @flat */
  read(buffer?: Uint8Array, offset = 0, length?: number): number {
    if (buffer === undefined) return this.readByte();
    if (length === undefined) length = buffer.length - offset;
    checkRange(buffer, offset, length);
    return this.readBytes(buffer, offset, length);
  }

  /** Passes over at most `count` bytes and returns how many it did. */
  skip(count: number): number {
    if (!(count >= 1)) return 0;
    const scratch = new Uint8Array(Math.floor(Math.min(count, 256)));
    let skipped = 0;
    for (;;) {
      const step = this.readBytes(scratch, 0, Math.floor(Math.min(count - skipped, 256)));
      if (step <= 0) return skipped;
      skipped += step;
    }
  }

  markSupported(): boolean {
    return false;
  }

  /** Remembers this position for `reset`, for at least `readLimit` more bytes. */
  mark(_readLimit?: number): void {}

  reset(): void {
    throw obexError(Fault.Usage, "This stream cannot be reset");
  }

  close(): void {}

  protected abstract readByte(): number;

  protected readBytes(buffer: Uint8Array, offset: number, length: number): number {
    let count = 0;
    try {
      for (; count < length; count++) {
        const byte = this.readByte();
        if (byte < 0) return count || (byte === Read.End ? Read.End : 0);
        buffer[offset + count] = byte;
      }
    } catch (error) {
      // The bytes already read must not be lost; the next read meets the error again.
      if (!count) throw error;
    }
    return count;
  }
}
