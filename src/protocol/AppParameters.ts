import { isCount } from "../io/bytes";
import { demand, obexError } from "../io/error";
import { Code } from "./codes";

/** A tag and a length. */
const PREFIX = 2;

/**
 * The content of an Application Parameters header: tags, each with a length and a value.
 * It is read and written in the array that it is given, and nothing is decoded in advance.
 */
export class AppParameters {
  private used: number;

  /** @param used how much of `bytes` holds parameters: all by default, and 0 to write new ones */
  constructor(
    private readonly bytes: Uint8Array,
    used?: number,
  ) {
    this.used = used === undefined ? bytes.length : used;
    demand(isCount(this.used) && this.used <= bytes.length, "The length must lie inside the array");
  }

  /** A big-endian number, exact up to 2^53. */
  getNumber(tag: number): number | undefined {
    const at = this.locate(tag);
    if (at < 0) return undefined;
    let value = 0;
    for (let index = 0; index < this.bytes[at - 1]; index++)
      value = value * 256 + this.bytes[at + index];
    return value;
  }

  /** A view of the value. */
  getBytes(tag: number): Uint8Array | undefined {
    const at = this.locate(tag);
    return at < 0 ? undefined : this.view(at, this.bytes[at - 1]);
  }

  /** Adds a number of `size` bytes, or writes over the one that is there. */
  setNumber(tag: number, size: number, value: number): this {
    demand(isCount(value) && value < Math.pow(256, size), `${value} does not fit ${size} bytes`);
    const at = this.reserve(tag, size);
    for (let index = size - 1; index >= 0; index--) {
      this.bytes[at + index] = value % 256;
      value = Math.floor(value / 256);
    }
    return this;
  }

  setBytes(tag: number, value: Uint8Array): this {
    this.bytes.set(value, this.reserve(tag, value.length));
    return this;
  }

  /** A view of all parameters, as the value of the header. */
  toBytes(): Uint8Array {
    return this.view(0, this.used);
  }

  // On Espruino a view of no bytes would run to the array's end.
  private view(at: number, size: number): Uint8Array {
    return size ? this.bytes.subarray(at, at + size) : new Uint8Array(0);
  }

  /** Where a tag's value begins, or -1. Damage behind it does no harm. */
  private locate(tag: number): number {
    const { bytes, used } = this;
    for (let at = 0; at < used; at += PREFIX + bytes[at + 1]) {
      if (at + PREFIX > used || at + PREFIX + bytes[at + 1] > used)
        throw obexError(Code.BadRequest, "The application parameters are cut short");
      if (bytes[at] === tag) return at + PREFIX;
    }
    return -1;
  }

  private reserve(tag: number, size: number): number {
    const { bytes, used } = this;
    demand(isCount(tag) && tag <= 0xff, "A tag is one byte");
    demand(isCount(size) && size <= 0xff, "A parameter has at most 255 bytes");
    const at = this.locate(tag);
    if (at >= 0) {
      demand(bytes[at - 1] === size, "A parameter cannot change its size");
      return at;
    }
    demand(used + PREFIX + size <= bytes.length, "The array has no room for the parameter");
    bytes[used] = tag;
    bytes[used + 1] = size;
    this.used += PREFIX + size;
    return used + PREFIX;
  }
}
