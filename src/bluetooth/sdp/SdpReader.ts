import { hexByte } from "../../io/bytes";
import { bytesAt, expectOfPeer } from "../fields";

export const enum Pdu {
  Error = 1,
  Search,
  SearchReply,
  Attributes,
  AttributesReply,
  SearchAttributes,
  SearchAttributesReply,
}

/** The first byte of a data element: five bits of kind, three of size. */
export const enum Tag {
  Uint8 = 0x08,
  Uint16 = 0x09,
  Uint32 = 0x0a,
  Uuid16 = 0x19,
  Uuid128 = 0x1c,
  Text = 0x25,
  Sequence = 0x35,
  LongSequence = 0x36,
}

export const enum Kind {
  Uint = 1,
  Uuid = 3,
  Sequence = 6,
}

/** What follows a short UUID in its long form. */
const BASE_UUID = "00001000800000805F9B34FB";

/** A cursor over SDP's big-endian fields and data elements. It throws at the end. */
export class SdpReader {
  constructor(
    private readonly pdu: Uint8Array,
    private cursor: number,
    private readonly bound: number,
    /** The kind of the element whose content this is. */
    readonly elementKind?: number,
  ) {}

  unread(): number {
    return this.bound - this.cursor;
  }

  /** Passes over bytes, and returns where they begin. */
  pass(size: number): number {
    expectOfPeer(size <= this.unread(), "SDP data");
    return (this.cursor += size) - size;
  }

  uint(size: number): number {
    let value = 0;
    for (let at = this.pass(size); at < this.cursor; at++) value = value * 256 + this.pdu[at];
    return value;
  }

  /** The content of the next element, which must be of this kind if one is given. */
  element(kind?: Kind): SdpReader {
    const tag = this.uint(1);
    const form = tag & 7;
    expectOfPeer(!kind || tag >> 3 === kind, "SDP data");
    const size = !tag ? 0 : form < 5 ? 1 << form : this.uint(1 << (form - 5));
    const start = this.pass(size);
    return new SdpReader(this.pdu, start, start + size, tag >> 3);
  }

  /** The next element as a short UUID, or -1 for a long one that has no short form. */
  uuid(): number {
    const content = this.element(Kind.Uuid);
    const value = content.uint(Math.min(content.unread(), 4));
    const rest = bytesAt(this.pdu, content.cursor, Math.min(content.unread(), 13));
    return !rest.length || rest.map(hexByte).join("") === BASE_UUID ? value : -1;
  }
}
