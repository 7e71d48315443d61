import { hexByte, isCount } from "./bytes";
import { expect } from "./error";
import { InputStream, Read } from "./InputStream";
import { SET_TRUNCATES } from "./quirks";

/** Received bytes. Espruino delivers strings, and its `set()` takes them as they are. */
export type Chunk = Uint8Array | string;

const DEBUG_BYTES = 80;

function part(chunk: Chunk, start: number, end: number): Chunk {
  return typeof chunk === "string" ? chunk.substring(start, end) : chunk.subarray(start, end);
}

function ignore(): void {}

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
  /** @internal */ slots!: Uint8Array;
  /** @internal The index that slot 0 stands for. */
  base = 0;
  /** @internal The slot after the last byte; past `slotCount` while the content wraps. */
  tailSlot = 0;
  /** @internal What `want` was last given, or 0 since bytes were dropped. */
  wakeAt = 0;

  private onData: () => unknown = ignore;
  private onWhole?: () => void;
  private onOverflow?: () => void;
  private slotCount!: number;
  private headSlot = 0;
  /** Bytes that `advanceTo` passed over before they arrived. */
  private owed?: number;
  private copy!: (chunk: Chunk, slot: number) => void;

  /**
   * @param source the stream to wrap, which is never closed here; null for a ring that is fed
   * @param autoAdvance whether an index beyond the ring moves the window there
   * @param growLimit lets the ring double up to this size; by default it is fixed
   */
  constructor(
    private source: InputStream | null,
    size: number,
    private readonly autoAdvance?: boolean,
    private readonly growLimit?: number,
  ) {
    expect(size > 0 && size <= 0x40000000, "Bad ring size");
    this.allocate(size);
  }

  /** Whether the byte at `index` can be had now. Throws if the window has passed it. */
  has(index: number): boolean {
    const head = this.head();
    expect(isCount(index), "An index is a whole number from 0 up");
    expect(index >= head, `Index ${index} is before the buffer's head at ${head}`);
    if (index < this.base + this.tailSlot) return true;
    if (!this.source) return false;
    if (index - head >= this.slotCount) {
      if (this.autoAdvance) this.advanceTo(index);
      else expect(this.grow(index - head + 1), `Index ${index} does not fit the buffer`);
    }
    this.pullFromSource();
    return index < this.base + this.tailSlot;
  }

  /** The byte (0-255) at `index`. Throws unless `has(index)`. */
  get(index: number): number {
    expect(this.has(index), `Index ${index} is beyond the data`);
    return this.slots[(index - this.base) & (this.slotCount - 1)];
  }

  /** Gives up all bytes before `index`, even those still to come. A lesser index does nothing. */
  advanceTo(index: number): void {
    expect(index % 1 === 0, "An index is a whole number");
    if (index <= this.head()) return;
    const beyond = index - (this.base + this.tailSlot);
    if (beyond >= 0) {
      // An empty ring restarts at slot 0.
      this.owed = (this.owed || 0) + beyond;
      this.base = index;
      this.headSlot = this.tailSlot = 0;
    } else {
      const laps = index - this.base >= this.slotCount ? this.slotCount : 0;
      this.base += laps;
      this.tailSlot -= laps;
      this.headSlot = index - this.base;
    }
  }

  /** Adds received bytes. On overflow it returns false and takes none of them. */
  append(chunk: Chunk): boolean {
    const length = chunk.length;
    const passed = Math.min(this.owed || 0, length);
    const needed = this.tailSlot - this.headSlot + length - passed;
    if (needed > this.slotCount && !this.grow(needed)) return false;
    if (this.owed) this.owed -= passed;
    this.feed(passed ? part(chunk, passed, length) : chunk);
    return true;
  }

  /** "+head+size [bytes held]" */
  toString(): string {
    return `+${this.head()}+${this.slotCount} [${this.tailSlot - this.headSlot}]`;
  }

  /** The first bytes in hex: "__" is a free slot, and "..." a source that has not ended. */
  toDebugString(): string {
    const cells: string[] = [];
    for (let slot = this.headSlot; cells.length < Math.min(this.slotCount, DEBUG_BYTES); slot++) {
      cells.push(slot < this.tailSlot ? hexByte(this.slots[slot & (this.slotCount - 1)]) : "__");
    }
    return `+${this.head()}+${this.slotCount} [${cells.join(",")}${this.source ? "..." : ""}]`;
  }

  /**
   * @internal Makes the ring a reader's of packets, which then always begin at slot 0.
   * Returns the transport's way in.
   * @param onWhole follows whenever `onData` returns a truthy value, and so is one call less deep
   */
  inlet(
    onData: () => unknown,
    onOverflow: () => void,
    onWhole?: () => void,
  ): (chunk: Chunk) => void {
    this.onData = onData;
    this.onOverflow = onOverflow;
    this.onWhole = onWhole;
    return this.feed.bind(this);
  }

  /** @internal Keeps `onData` silent below `count` bytes, which must fit. Says if they are here. */
  want(count: number): boolean {
    return this.tailSlot >= (this.wakeAt = count);
  }

  /** @internal Drops `count` bytes from slot 0 and moves the rest there, so packets never wrap. @hot */
  dropFront(count: number): void {
    if (count < this.tailSlot) this.copy(this.slots.subarray(count, this.tailSlot), 0);
    this.base += count;
    this.tailSlot -= count;
    this.wakeAt = 0;
  }

  /** @internal Drops all but the first `count` bytes. */
  keepFront(count: number): void {
    this.tailSlot = count;
    this.wakeAt = 0;
  }

  /** The hottest code of the library. @hot */
  private feed(chunk: Chunk): unknown {
    if (SET_TRUNCATES) {
      // What does not fit is cut off, so the check can wait. Espruino runs a lone expression faster.
      return (
        this.copy(chunk, this.tailSlot),
        (this.tailSlot += chunk.length) >= this.wakeAt && this.wake(chunk)()
      );
    }
    const slot = this.tailSlot;
    const end = (this.tailSlot = slot + chunk.length);
    if (end <= this.slotCount) this.copy(chunk, slot);
    if (end >= this.wakeAt) this.wake(chunk)();
  }

  /** Returns what is to follow, which then takes one call less of the stack. @hot */
  private wake(chunk: Chunk): () => void {
    return this.tailSlot > this.slotCount
      ? this.feedInParts.bind(this, chunk)
      : this.onData()
        ? this.onWhole!
        : ignore;
  }

  // The reader gets each part in turn, so a chunk may be larger than the ring.
  private feedInParts(chunk: Chunk): void {
    this.tailSlot -= chunk.length;
    for (let done = 0; done < chunk.length;) {
      const count = Math.min(chunk.length - done, this.room());
      if (!count) return this.onOverflow!();
      this.copy(part(chunk, done, done + count), this.tailSlot & (this.slotCount - 1));
      this.tailSlot += count;
      done += count;
      if (this.tailSlot >= this.wakeAt && this.onData()) this.onWhole!();
    }
  }

  /** Free slots that follow the last byte without a wrap. */
  private room(): number {
    return (
      (this.tailSlot < this.slotCount ? this.slotCount : this.slotCount + this.headSlot) -
      this.tailSlot
    );
  }

  private head(): number {
    return this.base + this.headSlot;
  }

  private pullFromSource(): void {
    while (this.source && this.room()) {
      // skip() cannot tell the end from a pause, so a read settles what it leaves.
      if (this.owed) this.owed -= this.source.skip(this.owed);
      const owed = this.owed || 0;
      const wanted = Math.min(this.room(), owed || this.slotCount);
      const count = this.source.read(this.slots, this.tailSlot & (this.slotCount - 1), wanted);
      if (count === Read.End) this.source = null;
      if (count <= 0) return;
      if (owed) this.owed = owed - count;
      else this.tailSlot += count;
    }
  }

  private grow(needed: number): boolean {
    if (leastPowerOfTwo(needed) > (this.growLimit || 0)) return false;
    const { slots: bytes, headSlot: start, tailSlot: end, slotCount: size } = this;
    this.allocate(needed);
    this.copy(bytes.subarray(start, Math.min(end, size)), 0);
    if (end > size) this.copy(bytes.subarray(0, end - size), size - start);
    this.base += start;
    this.tailSlot -= start;
    this.headSlot = 0;
    return true;
  }

  private allocate(atLeast: number): void {
    const bytes = (this.slots = new Uint8Array((this.slotCount = leastPowerOfTwo(atLeast))));
    // Bound once, because Espruino searches for a built-in method at every call.
    this.copy = bytes.set.bind(bytes) as (chunk: Chunk, slot: number) => void;
  }
}
