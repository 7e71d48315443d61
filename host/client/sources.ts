// Bodies to send, from whatever a host program has at hand.

import { streamOfBytes } from "../../src/io/AutoCloseInputStream";
import { InputStream, Read } from "../../src/io/InputStream";

/** A body that can be read again from its start, so that a cut transfer can go on. */
export interface Source {
  length: number;
  open(): InputStream;
}

export type Body =
  | Uint8Array
  | string
  | Source
  | InputStream
  | ReadableStream<Uint8Array>
  | AsyncIterable<Uint8Array>;

// Safari's streams are not iterable.
function piecesOf(
  stream: ReadableStream<Uint8Array> | AsyncIterable<Uint8Array>,
): AsyncIterator<Uint8Array> {
  if (!("getReader" in stream)) return stream[Symbol.asyncIterator]();
  const reader = stream.getReader();
  return {
    next: () => reader.read() as Promise<IteratorResult<Uint8Array>>,
    return: () => reader.cancel().then(() => ({ done: true, value: undefined })),
  };
}

/** Asks for one piece at a time, and only when the last has been sent. */
class PiecewiseStream extends InputStream {
  private piece: Uint8Array = new Uint8Array(0);
  private state: "idle" | "waiting" | "ended" | { error: unknown } = "idle";

  constructor(private readonly pieces: AsyncIterator<Uint8Array>) {
    super();
  }

  override close(): void {
    // The transfer's own outcome is what the caller hears of.
    this.pieces.return?.().catch(() => {});
  }

  protected readByte(): number {
    const one = new Uint8Array(1);
    const count = this.readBytes(one, 0, 1);
    return count > 0 ? one[0] : count || Read.NothingYet;
  }

  protected override readBytes(buffer: Uint8Array, offset: number, length: number): number {
    const part = this.piece.subarray(0, length);
    this.piece = this.piece.subarray(part.length);
    buffer.set(part, offset);
    if (part.length || !length) return part.length;
    if (typeof this.state === "object") throw this.state.error;
    if (this.state === "idle") void this.fetch();
    return this.state === "ended" ? Read.End : 0;
  }

  private async fetch(): Promise<void> {
    this.state = "waiting";
    try {
      const { done, value } = await this.pieces.next();
      if (!done && !ArrayBuffer.isView(value))
        throw new TypeError("A body's pieces must be Uint8Arrays");
      if (!done) this.piece = value;
      this.state = done ? "ended" : "idle";
    } catch (error) {
      this.state = { error };
    }
    this.onReadable?.();
  }
}

export interface OpenedBody {
  length?: number;
  repeatable: boolean;
  open(): InputStream;
}

export function prepare(body: Body): OpenedBody {
  const given = typeof body === "string" ? new TextEncoder().encode(body) : body;
  if (ArrayBuffer.isView(given))
    return { length: given.length, repeatable: true, open: () => streamOfBytes(given) };
  if (given instanceof InputStream) return { repeatable: false, open: () => given };
  if ("getReader" in given || Symbol.asyncIterator in given) {
    return { repeatable: false, open: () => new PiecewiseStream(piecesOf(given)) };
  }
  return { length: given.length, repeatable: true, open: () => given.open() };
}
