import { demand } from "../../src/io/error";
import { InputStream, Read } from "../../src/io/InputStream";

export type Pieces = ReadableStream<Uint8Array> | AsyncIterable<Uint8Array>;

/** How long a stream that has given its whole length has to show that it holds more. */
const SURPLUS_MILLISECONDS = 100;

/** The bytes of a buffer or of any view on one, not copied. */
export function bytesOf(value: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(value))
    return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  // Not instanceof, which fails for a buffer from another realm.
  const isBuffer = /ArrayBuffer\]$/.test(Object.prototype.toString.call(value));
  return isBuffer ? new Uint8Array(value as ArrayBuffer) : undefined;
}

// Safari's streams are not iterable.
export function iterate(stream: Pieces): AsyncIterator<unknown> {
  if (!("getReader" in stream)) return stream[Symbol.asyncIterator]();
  const reader = stream.getReader();
  return {
    next: () => reader.read() as Promise<IteratorResult<unknown>>,
    return: () => reader.cancel().then(() => ({ done: true, value: undefined })),
  };
}

/** Asks for one piece at a time, and only when the last has been sent. */
export class PiecewiseStream extends InputStream {
  private pieces?: AsyncIterator<unknown>;
  private piece: Uint8Array = new Uint8Array(0);
  private taken = 0;
  private closedWaiting = false;
  private state: "idle" | "waiting" | "ended" | { error: unknown } = "idle";

  /**
   * @param begin is called at the first read, so that a refused request leaves the body whole
   * @param length if given, a body of another length is an error
   */
  constructor(
    private readonly begin: () => AsyncIterator<unknown>,
    private readonly length?: number,
  ) {
    super();
  }

  /** Whether it was closed while a piece that had been asked for had not come. */
  get starved(): boolean {
    return this.closedWaiting;
  }

  override close(): void {
    this.closedWaiting = this.state === "waiting";
    // The transfer's own outcome is what the caller hears of.
    this.pieces?.return?.().catch(() => {});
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
      let piece = await this.next();
      if (piece && this.taken === this.length) {
        // The stream may use its array again for the next piece.
        piece = piece.slice();
        await this.lookForSurplus();
      }
      if (piece) this.piece = piece;
      this.state = piece && this.taken !== this.length ? "idle" : "ended";
    } catch (error) {
      this.state = { error };
    }
    this.onReadable?.();
  }

  private async next(): Promise<Uint8Array | undefined> {
    const { done, value } = await (this.pieces ??= this.begin()).next();
    const piece = done ? undefined : bytesOf(value);
    demand(done || piece, "A body's pieces must be bytes, such as Uint8Arrays");
    this.taken += piece?.length ?? 0;
    const { taken, length } = this;
    if (length !== undefined) {
      demand(taken <= length, `The body is longer than its length of ${length} bytes`);
      demand(piece || taken === length, `The body ended early: after ${taken} of ${length} bytes`);
    }
    return piece;
  }

  // Sending the last byte stores the file. A stream that stays open is not waited for.
  private async lookForSurplus(): Promise<void> {
    let timer: ReturnType<typeof setTimeout>;
    let looking = true;
    const patience = new Promise((resolve) => (timer = setTimeout(resolve, SURPLUS_MILLISECONDS)));
    const end = async (): Promise<void> => {
      while (looking && (await this.next()));
    };
    await Promise.race([end(), patience]).finally(() => {
      looking = false;
      clearTimeout(timer);
    });
  }
}
