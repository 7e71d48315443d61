import { copyOf, writeUint32 } from "../io/bytes";
import { demand } from "../io/error";
import { ChallengeOption, encodeChallenge, findTag, getTagValue, NONCE_SIZE } from "./challenge";
import { Header, Op, Size } from "./codes";
import { copyWire, HeaderSet, WireValues } from "./HeaderSet";
import { md5 } from "./md5";
import { headerEnd, PacketReader } from "./PacketReader";
import { packetLimit, PacketLimits } from "./packetLimit";
import { PacketWriter } from "./PacketWriter";
import { beforeNul, decodeUtf16, encodeUtf16, toLatin1 } from "./text";

/**
 * Android's ObexHelper, on the reader and writer that the sessions use. Unlike the
 * sessions, these conveniences allocate. docs/api.md lists where results differ.
 */
export const ObexHelper = {
  VDBG: false,
  BASE_PACKET_LENGTH: Size.Prefix as number,
  OBEX_BYTE_SEQ_HEADER_LEN: Size.Prefix as number,
  MAX_PACKET_SIZE_INT: Size.MaxPacket as number,
  LOWER_LIMIT_MAX_PACKET_SIZE: Size.MinPacket as number,
  MAX_CLIENT_PACKET_SIZE: 0xfc00,
  OBEX_OPCODE_FINAL_BIT_MASK: Op.Final as number,
  OBEX_OPCODE_CONNECT: Op.Connect as number,
  OBEX_OPCODE_DISCONNECT: Op.Disconnect as number,
  OBEX_OPCODE_PUT: Op.Put as number,
  OBEX_OPCODE_PUT_FINAL: Op.PutFinal as number,
  OBEX_OPCODE_GET: Op.Get as number,
  OBEX_OPCODE_GET_FINAL: Op.GetFinal as number,
  OBEX_OPCODE_RESERVED: 0x04,
  OBEX_OPCODE_RESERVED_FINAL: 0x84,
  OBEX_OPCODE_SETPATH: Op.SetPath as number,
  OBEX_OPCODE_ABORT: Op.Abort as number,
  OBEX_AUTH_REALM_CHARSET_ASCII: 0,
  OBEX_AUTH_REALM_CHARSET_ISO_8859_1: 1,
  OBEX_AUTH_REALM_CHARSET_ISO_8859_2: 2,
  OBEX_AUTH_REALM_CHARSET_ISO_8859_3: 3,
  OBEX_AUTH_REALM_CHARSET_ISO_8859_4: 4,
  OBEX_AUTH_REALM_CHARSET_ISO_8859_5: 5,
  OBEX_AUTH_REALM_CHARSET_ISO_8859_6: 6,
  OBEX_AUTH_REALM_CHARSET_ISO_8859_7: 7,
  OBEX_AUTH_REALM_CHARSET_ISO_8859_8: 8,
  OBEX_AUTH_REALM_CHARSET_ISO_8859_9: 9,
  OBEX_AUTH_REALM_CHARSET_UNICODE: 0xff,
  OBEX_SRM_DISABLE: 0,
  OBEX_SRM_ENABLE: 1,
  OBEX_SRM_SUPPORT: 2,
  OBEX_SRMP_WAIT: 1,

  /**
   * Adds the encoded headers to `header`. Returns the body, after the id of its last
   * header, or null if there is none. Throws, and adds nothing, if a header is malformed.
   */
  updateHeaderSet(header: HeaderSet, headerArray: Uint8Array): Uint8Array | null {
    const reader = new PacketReader(new Uint8Array(headerArray));
    const found = new HeaderSet();
    reader.parseHeaders(0, headerArray.length, found.wire);
    found.getHeader(Header.TimeIso);
    copyWire(found.wire, header.wire);
    if (!reader.bodyStart) return null;
    const body = copyOf(reader.input, reader.bodyStart - 1, reader.bodyEnd);
    body[0] = reader.bodyId;
    return body;
  },

  /** Encodes the headers. With `nullOut`, those that were encoded are removed from `head`. */
  createHeader(head: HeaderSet, nullOut?: boolean): Uint8Array {
    const values: WireValues = head.wire;
    // OBEX forbids a Connection ID beside a Target.
    const ids = head
      .getHeaderList()
      .filter((id) => id !== Header.ConnectionId || !values[Header.Target]);
    const room = ids.reduce((sum, id) => {
      const value = values[id];
      return sum + 5 + (value && typeof value !== "number" ? value.length * 2 : 0);
    }, 0);
    const writer = new PacketWriter(new Uint8Array(room), 0);
    ids.forEach((id) => {
      writer.limitTo(writer.written + 0xffff, 0);
      demand(writer.tryHeader(id, values[id]!), "A header has at most 65,535 bytes");
    });
    if (nullOut) ids.forEach((id) => delete values[id]);
    return copyOf(writer.output, 0, writer.written);
  },

  /** Where the last whole header within `maxSize` bytes of `start` ends, or -1 if none does. */
  findHeaderEnd(headerArray: Uint8Array, start: number, maxSize: number): number {
    let end = start;
    while (end < headerArray.length) {
      const next = headerEnd(headerArray, end, headerArray.length);
      if (next - start > maxSize) break;
      end = next;
    }
    return end > start ? end : -1;
  },

  /** Reads bytes as one unsigned big-endian number. */
  convertToLong(bytes: Uint8Array): number {
    let value = 0;
    for (let at = 0; at < bytes.length; at++) value = value * 0x100 + bytes[at];
    return value;
  },

  /** The low 32 bits of a number, big-endian. */
  convertToByteArray(value: number): Uint8Array {
    const bytes = new Uint8Array(4);
    writeUint32(bytes, 0, value);
    return bytes;
  },

  /** UTF-16, big-endian, with a terminator. */
  convertToUnicodeByteArray(text: string | null): Uint8Array | null {
    return text === null ? null : encodeUtf16(text);
  },

  /** Decodes UTF-16 up to its first NUL. The terminator may be missing, whatever the flag says. */
  convertToUnicode(bytes: Uint8Array | null, _includesNull?: boolean): string | null {
    if (!bytes || !bytes.length) return null;
    demand(bytes.length % 2 === 0, "UTF-16 has an even number of bytes");
    return beforeNul(decodeUtf16(bytes, 0, bytes.length));
  },

  findTag,
  getTagValue,
  computeMd5Hash: md5,

  /**
   * The content of a challenge header.
   * @param access true for full access, false for read-only
   * @param userID whether the answer must name a user
   */
  computeAuthenticationChallenge(
    nonce: Uint8Array,
    realm: string | null,
    access: boolean,
    userID: boolean,
  ): Uint8Array {
    const options =
      (access ? 0 : ChallengeOption.ReadOnly) | (userID ? ChallengeOption.NeedsUserId : 0);
    const latin1 = realm === null ? undefined : toLatin1(realm);
    demand(nonce.length === NONCE_SIZE, "A nonce has 16 bytes");
    demand(!latin1 || latin1.length < 255, "A realm has at most 254 characters");
    return encodeChallenge(nonce, options, latin1);
  },

  getMaxTxPacketSize(transport: PacketLimits): number {
    return packetLimit(transport.maxTransmitPacketSize);
  },

  getMaxRxPacketSize(transport: PacketLimits): number {
    return packetLimit(transport.maxReceivePacketSize);
  },
};
