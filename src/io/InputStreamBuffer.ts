import { hexByte, isCount } from "./bytes";
import { demand } from "./error";
import { InputStream, Read } from "./InputStream";

/** Received bytes. Espruino delivers strings, and its `set()` takes them as they are. */
export type Chunk = Uint8Array | string;

const DEBUG_BYTES = 80;

function part(chunk: Chunk, start: number, end: number): Chunk {
  return typeof chunk === "string" ? chunk.substring(start, end) : chunk.subarray(start, end);
}

function leastPowerOfTwo(atLeast: number): number {
  let size = 1;
  while (size < atLeast) size *= 2;
  return size;
}

/**
 * A power-of-two ring that shows a window of a stream as an array. Indexes count
 * from the start of the stream. It either pulls from an InputStream or is fed.
 */
export class InputStreamBuffer {
  /** @internal */ bytes!: Uint8Array;
  /** @internal The index that slot 0 stands for. */
  base = 0;
  /** @internal The slot after the last byte; past `size` while the content wraps. */
  end = 0;
  /** @internal `feed` stays silent while `end` is below this. At most `size`. */
  wakeAt = 0;
  /** @internal */ onData?: () => void;
  /** @internal */ onOverflow?: () => void;

  private size!: number;
  private start = 0;
  /** Bytes that `advanceTo` passed over before they arrived. */
  private owed?: number;
  private copy!: (chunk: Chunk, slot: number) => void;

  /**
   * @param source the stream to wrap, which is never closed here; null for a ring that is fed
   * @param autoAdvance whether an index beyond the ring moves the window there
   * @param maxSize lets the ring double up to this size; by default it is fixed
   */
  constructor(
    private source: InputStream | null,
    size: number,
    private readonly autoAdvance?: boolean,
    private readonly maxSize?: number,
  ) {
    demand(size > 0 && size <= 0x40000000, "Bad ring size");
    this.allocate(size);
  }

  /** Whether the byte at `index` can be had now. Throws if the window has passed it. */
  has(index: number): boolean {
    const head = this.head();
    demand(isCount(index), "An index is a whole number from 0 up");
    demand(index >= head, `Index ${index} is before the buffer's head at ${head}`);
    if (index < this.base + this.end) return true;
    if (!this.source) return false;
    if (index - head >= this.size) {
      if (this.autoAdvance) this.advanceTo(index);
      else demand(this.grow(index - head + 1), `Index ${index} does not fit the buffer`);
    }
    this.pullFromSource();
    return index < this.base + this.end;
  }

  /** The byte (0-255) at `index`. Throws unless `has(index)`. */
  get(index: number): number {
    demand(this.has(index), `Index ${index} is beyond the data`);
    return this.bytes[(index - this.base) & (this.size - 1)];
  }

  /** Gives up all bytes before `index`, even those still to come. A lesser index does nothing. */
  advanceTo(index: number): void {
    demand(index % 1 === 0, "An index is a whole number");
    if (index <= this.head()) return;
    const beyond = index - (this.base + this.end);
    if (beyond >= 0) {
      // An empty ring restarts at slot 0.
      this.owed = (this.owed || 0) + beyond;
      this.base = index;
      this.start = this.end = 0;
    } else {
      const laps = index - this.base >= this.size ? this.size : 0;
      this.base += laps;
      this.end -= laps;
      this.start = index - this.base;
    }
  }

  /** Adds received bytes. On overflow it returns false and takes none of them. */
  append(chunk: Chunk): boolean {
    const length = chunk.length;
    const passed = Math.min(this.owed || 0, length);
    const needed = this.end - this.start + length - passed;
    if (needed > this.size && !this.grow(needed)) return false;
    if (this.owed) this.owed -= passed;
    this.feed(passed ? part(chunk, passed, length) : chunk);
    return true;
  }

  /** "+head+size [bytes held]" */
  toString(): string {
    return `+${this.head()}+${this.size} [${this.end - this.start}]`;
  }

  /** The first bytes in hex: "__" is a free slot, and "..." a source that has not ended. */
  toDebugString(): string {
    const cells: string[] = [];
    for (let slot = this.start; cells.length < Math.min(this.size, DEBUG_BYTES); slot++) {
      cells.push(slot < this.end ? hexByte(this.bytes[slot & (this.size - 1)]) : "__");
    }
    return `+${this.head()}+${this.size} [${cells.join(",")}${this.source ? "..." : ""}]`;
  }

  /** @internal A transport's way in: the hottest code of the library. */
  feed(chunk: Chunk): void {
    const end = this.end + chunk.length;
    if (end < this.wakeAt) {
      this.copy(chunk, this.end);
      this.end = end;
    } else this.feedAndWake(chunk, end);
  }

  /** @internal Drops `count` bytes from slot 0 and moves the rest there, so packets never wrap. */
  shift(count: number): void {
    if (count < this.end) this.copy(this.bytes.subarray(count, this.end), 0);
    this.base += count;
    this.end -= count;
    this.wakeAt = 0;
  }

  private feedAndWake(chunk: Chunk, end: number): void {
    if (end > this.size) return this.feedInParts(chunk);
    this.copy(chunk, this.end);
    this.end = end;
    if (this.onData) this.onData();
  }

  // The reader gets each part in turn, so a chunk may be larger than the ring.
  private feedInParts(chunk: Chunk): void {
    for (let done = 0; done < chunk.length;) {
      const count = Math.min(chunk.length - done, this.room());
      if (!count) return this.onOverflow && this.onOverflow();
      this.copy(part(chunk, done, done + count), this.end & (this.size - 1));
      this.end += count;
      done += count;
      if (this.onData) this.onData();
    }
  }

  /** Free slots that follow the last byte without a wrap. */
  private room(): number {
    return (this.end < this.size ? this.size : this.size + this.start) - this.end;
  }

  private head(): number {
    return this.base + this.start;
  }

  private pullFromSource(): void {
    while (this.source && this.room()) {
      // skip() cannot tell the end from a pause, so a read settles what it leaves.
      if (this.owed) this.owed -= this.source.skip(this.owed);
      const owed = this.owed || 0;
      const wanted = Math.min(this.room(), owed || this.size);
      const count = this.source.read(this.bytes, this.end & (this.size - 1), wanted);
      if (count === Read.End) this.source = null;
      if (count <= 0) return;
      if (owed) this.owed = owed - count;
      else this.end += count;
    }
  }

  private grow(needed: number): boolean {
    if (leastPowerOfTwo(needed) > (this.maxSize || 0)) return false;
    const { bytes, start, end, size } = this;
    this.allocate(needed);
    this.copy(bytes.subarray(start, Math.min(end, size)), 0);
    if (end > size) this.copy(bytes.subarray(0, end - size), size - start);
    this.base += start;
    this.end -= start;
    this.start = 0;
    return true;
  }

  private allocate(atLeast: number): void {
    const bytes = (this.bytes = new Uint8Array((this.size = leastPowerOfTwo(atLeast))));
    // Bound once, because Espruino searches for a built-in method at every call.
    this.copy = bytes.set.bind(bytes) as (chunk: Chunk, slot: number) => void;
  }
}
