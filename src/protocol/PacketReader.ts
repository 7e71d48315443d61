import { copyOf, readUint16, readUint32 } from "../io/bytes";
import { refusal } from "../io/error";
import { Code, Encoding, Header, Size } from "./codes";
import { WireValue, WireValues } from "./HeaderSet";
import { decodeAscii, decodeUtf16 } from "./text";

export function wellFormed(condition: unknown): asserts condition {
  if (!condition) throw refusal(Code.BadRequest, "Malformed packet");
}

/** Where the header at `at` ends. Throws if that is past `end`. @warm */
export function headerEnd(bytes: Uint8Array, at: number, end: number): number {
  const id = bytes[at];
  const length = id >= Encoding.Uint32 ? 5 : id >= Encoding.Uint8 ? 2 : readUint16(bytes, at + 1);
  wellFormed(at + length <= end && (length >= Size.Prefix || id >= Encoding.Uint8));
  return at + length;
}

/** Where a packet's header with this id begins, or 0. */
export function findHeader(bytes: Uint8Array, id: number, at: number, end: number): number {
  while (at < end && bytes[at] !== id) at = headerEnd(bytes, at, end);
  return at < end ? at : 0;
}

/** @warm */
export function decodeHeader(bytes: Uint8Array, at: number, end: number): WireValue {
  const id = bytes[at];
  if (id >= Encoding.Uint8) return id < Encoding.Uint32 ? bytes[at + 1] : readUint32(bytes, at + 1);
  const start = at + Size.Prefix;
  if (id >= Encoding.Bytes) return copyOf(bytes, start, end);
  if (start === end) return null;
  wellFormed((end - start) % 2 === 0);
  // The terminator is optional.
  while (end > start && !bytes[end - 1] && !bytes[end - 2]) end -= 2;
  return decodeAscii(bytes, start, end) || decodeUtf16(bytes, start, end);
}

/** Reads the headers of a packet where it lies. */
export class PacketReader {
  /** The body is `input[bodyStart..bodyEnd)`. `bodyStart` is 0 if there was no body header. */
  bodyStart = 0;
  bodyEnd = 0;
  /** The id of the last body header. */
  bodyId = 0;

  constructor(readonly input: Uint8Array) {}

  /** Decodes all headers but the body's into `values`, and joins several bodies into one. @warm */
  parseHeaders(at: number, end: number, values: WireValues): void {
    const bytes = this.input;
    wellFormed(at <= end);
    this.bodyStart = this.bodyEnd = 0;
    while (at < end) {
      const id = bytes[at];
      const next = headerEnd(bytes, at, end);
      if (id === Header.Body || id === Header.EndOfBody) this.addBody(id, at + Size.Prefix, next);
      else values[id] = decodeHeader(bytes, at, next);
      at = next;
    }
  }

  private addBody(id: number, start: number, end: number): void {
    if (this.bodyStart) this.input.set(this.input.subarray(start, end), this.bodyEnd);
    else this.bodyStart = this.bodyEnd = start;
    this.bodyEnd += end - start;
    this.bodyId = id;
  }
}
