import { isCount } from "./bytes";
import { expect } from "./error";
import { InputStream, Read, readOne } from "./InputStream";

/** An open file. @closed */
export interface FileDescriptor {
  /** Reads up to `length` (1 or more) bytes at `position`. Returns how many, 0 at the end. */
  readAt(position: number, buffer: Uint8Array, offset: number, length: number): number;
  close?(): void;
}

/** A window on an open file. Closing it closes the descriptor, exactly once. */
export class AutoCloseInputStream extends InputStream {
  private readonly limit: number;
  private marked?: number;

  /** @param position where the window starts in the file */
  constructor(
    private file: FileDescriptor | null,
    private position: number,
    length: number,
  ) {
    super();
    expect(isCount(position) && isCount(length), "Bad offset or length");
    this.limit = position + length;
  }

  /** What is left of the window. */
  override available(): number {
    expect(this.file, "The stream is closed");
    return this.limit - this.position;
  }

  override skip(count: number): number {
    const skipped = Math.min(this.available(), count >= 1 ? Math.floor(count) : 0);
    this.position += skipped;
    return skipped;
  }

  override markSupported(): boolean {
    return true;
  }

  /** A file can always be read again, so the mark never expires. */
  override mark(_readLimit?: number): void {
    this.marked = this.position;
  }

  override reset(): void {
    expect(this.file, "The stream is closed");
    expect(this.marked !== undefined, "No mark has been set");
    this.position = this.marked;
  }

  override close(): void {
    const file = this.file;
    this.file = null;
    if (file && file.close) file.close();
  }

  protected readByte(): number {
    return readOne(this);
  }

  /** @hot */
  protected override readBytes(buffer: Uint8Array, offset: number, length: number): number {
    const wanted = Math.min(this.available(), length);
    if (!wanted) return length && Read.End;
    const count = this.file!.readAt(this.position, buffer, offset, wanted);
    this.position += count;
    return count || Read.End;
  }
}

/** A stream over bytes in memory, which are not copied. */
export function streamOfBytes(bytes: Uint8Array): AutoCloseInputStream {
  const readAt: FileDescriptor["readAt"] = (position, buffer, offset, length) => {
    buffer.set(bytes.subarray(position, position + length), offset);
    return length;
  };
  return new AutoCloseInputStream({ readAt }, 0, bytes.length);
}
