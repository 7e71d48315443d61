import { checkRange } from "./bytes";
import { expect, ObexError } from "./error";
import { InputStream, Read } from "./InputStream";

/** The operation that a body belongs to. */
export interface BaseStream {
  /** The reader has taken every byte so far, or has given up with `error`. */
  continueOperation(error?: ObexError): void;
  /** The reader closed the stream. */
  streamClosed(): void;
}

/**
 * The body of an incoming PUT or GET reply. The peer is not answered until the
 * stream is drained, so a slow reader slows the sender down.
 */
export class PrivateInputStream extends InputStream {
  /** The unread bytes are `bytes[start..end)`. A reader may use them in place, then `drain()`. */
  bytes!: Uint8Array;
  start = 0;
  end = 0;

  private own?: Uint8Array;
  private finished = false;
  private closed = false;

  /** @param capacity the most unread bytes that `writeBytes` will hold; 1024 by default */
  constructor(
    private readonly parent: BaseStream,
    private readonly capacity?: number,
  ) {
    super();
  }

  /** Adds a copy of `body` from `start` on. Throws, and adds nothing, if it does not fit. */
  writeBytes(body: Uint8Array, start = 0): void {
    const count = body.length - start;
    checkRange(body, start, count);
    const unread = this.available();
    const own = this.own || (this.own = new Uint8Array(this.capacity || 1024));
    expect(unread + count <= own.length, "The stream is full");
    if (unread) own.set(this.bytes.subarray(this.start, this.end));
    if (count) own.set(body.subarray(start, body.length), unread);
    this.lend(own, 0, unread + count);
  }

  /** @internal Like `writeBytes` without the copy: the packet stays in the ring until drained. @hot */
  lend(bytes: Uint8Array, start: number, end: number): void {
    this.bytes = bytes;
    this.start = start;
    this.end = end;
    if (this.onReadable) this.onReadable();
  }

  /** Says that no more will be written: once drained, the stream reads -1. */
  finish(): void {
    this.finished = true;
    if (this.onReadable) this.onReadable();
  }

  /** Counts all unread bytes as read. With an `error`, the operation fails instead. @hot */
  drain(error?: ObexError): void {
    this.start = this.end;
    this.parent.continueOperation(error);
  }

  override available(): number {
    expect(!this.closed, "The stream is closed");
    return this.end - this.start;
  }

  override skip(count: number): number {
    const unread = this.available();
    return count >= 1 ? this.consume(Math.min(Math.floor(count), unread)) : 0;
  }

  override close(): void {
    if (this.closed) return;
    this.closed = true;
    this.parent.streamClosed();
  }

  protected readByte(): number {
    if (!this.available()) return this.finished ? Read.End : Read.NothingYet;
    const byte = this.bytes[this.start];
    this.consume(1);
    return byte;
  }

  protected override readBytes(buffer: Uint8Array, offset: number, length: number): number {
    const count = Math.min(this.available(), length);
    if (!count) return length && this.finished ? Read.End : 0;
    buffer.set(this.bytes.subarray(this.start, this.start + count), offset);
    return this.consume(count);
  }

  private consume(count: number): number {
    this.start += count;
    if (count && this.start === this.end) this.drain();
    return count;
  }
}
