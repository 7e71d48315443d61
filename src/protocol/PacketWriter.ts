import { writeUint32 } from "../io/bytes";
import { Encoding, Protocol, Size } from "./codes";
import { WireValue } from "./HeaderSet";
import { encodeUtf16 } from "./text";

/** The bytes of body in one packet, on a line that may damage it. */
const enum Portion {
  Least = 128,
  First = 1024,
}

/** Builds packets in one preallocated array. */
export class PacketWriter {
  /** How much has been written. */
  written = 0;
  /** If set, the most bytes of body for the next packet. It grows while packets get through. */
  portion?: number;

  /** @param limit how far a packet may grow; at most the array's length */
  constructor(
    readonly output: Uint8Array,
    public limit: number,
  ) {}

  /** Starts a packet. `finishPacket` fills in its length. @hot */
  begin(code: number): void {
    this.output[0] = code;
    this.written = Size.Prefix;
  }

  /** Keeps packets `spare` bytes below `size`, and below the array's length. */
  limitTo(size: number, spare: number): void {
    this.limit = Math.min(size, this.output.length) - spare;
  }

  /** Says whether damaged packets are sent again, so that their size should suit the line. */
  setCautious(cautious: boolean): void {
    this.portion = cautious ? Portion.First : undefined;
  }

  /** A whole portion is on its way. Unless it is damaged, the next may be a quarter larger. */
  grow(): void {
    this.portion! += this.portion! >> 2;
  }

  /** The packet has been damaged. A short one says nothing of what size would do. */
  shrink(): void {
    if (this.portion && this.written > 2 * Portion.Least) {
      this.portion = Math.max(Math.min(this.portion, this.written) >> 1, Portion.Least);
    }
  }

  /** Takes the first `length` bytes of `output` for the packet so far. @hot */
  seek(length: number): void {
    this.written = length;
  }

  /** The fields that follow the prefix in CONNECT and in its reply. */
  putConnectFields(maxPacket: number): void {
    this.putUint32((Protocol.Version << 24) | maxPacket);
  }

  /** @warm */
  putUint8(value: number): void {
    this.output[this.written++] = value;
  }

  /** @warm */
  putUint32(value: number): void {
    writeUint32(this.output, this.written, value);
    this.written += 4;
  }

  /** Starts a text or bytes header, and steps over its `size` bytes of content. @warm */
  putPrefix(id: number, size: number): void {
    size += Size.Prefix;
    this.output[this.written] = id;
    this.output[this.written + 1] = size >> 8;
    this.output[this.written + 2] = size;
    this.written += size;
  }

  putBytes(id: number, content: Uint8Array): void {
    this.output.set(content, this.written + Size.Prefix);
    this.putPrefix(id, content.length);
  }

  /** @warm */
  putNumber(id: number, value: number): void {
    this.putUint8(id);
    if (id < Encoding.Uint32) this.putUint8(value);
    else this.putUint32(value);
  }

  /** Adds any header if there is room for it, and says whether there was. */
  tryHeader(id: number, value: WireValue): boolean {
    const room = this.limit - this.written;
    if (typeof value === "number") {
      if (room < (id < Encoding.Uint32 ? 2 : 5)) return false;
      this.putNumber(id, value);
    } else {
      const content = typeof value === "string" ? encodeUtf16(value) : value || new Uint8Array(0);
      if (room < Size.Prefix + content.length) return false;
      this.putBytes(id, content);
    }
    return true;
  }

  /** Fills in the packet's length and returns it. @hot */
  finishPacket(): number {
    this.output[1] = this.written >> 8;
    this.output[2] = this.written;
    return this.written;
  }
}
