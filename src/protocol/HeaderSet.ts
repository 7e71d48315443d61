import { isCount } from "../io/bytes";
import { demand } from "../io/error";
import { Encoding, Header } from "./codes";
import { beforeNul, fromByteString, toByteString } from "./text";
import { formatIsoTime, parseIsoTime } from "./time";

/** A header's content in its encoding's own type. Null is a text header with no content at all. */
export type WireValue = string | Uint8Array | number | null;
export type WireValues = Record<number, WireValue | undefined>;
export type HeaderValue = string | Uint8Array | number | Date;

// Connection ID must lead. The rest is Android's order, which phones are known to take.
const LEADING = [0xcb, 0xc0, 0x01, 0x42, 0xc3, 0x44, 0xc4, 0x05, 0x46, 0x47, 0x4a, 0x4c, 0x4f];
const TRAILING = [0x4d, 0x4e, 0x97, 0x98];

function rank(id: number): number {
  if (LEADING.indexOf(id) >= 0) return LEADING.indexOf(id);
  return TRAILING.indexOf(id) >= 0 ? 0x200 + id : 0x20 + (id & 0x3f) * 4 + (id >> 6);
}

/** The ids that have a value, in the order in which they are sent. */
export function idsToSend(values: WireValues): number[] {
  return Object.keys(values)
    .map((key) => +key)
    .filter((id) => values[id] !== undefined)
    .sort((a, b) => rank(a) - rank(b));
}

/** The content of a Type header as text. @warm */
export function decodeType(value: WireValue | undefined): string | undefined {
  return value ? beforeNul(toByteString(value as Uint8Array)) : undefined;
}

export function encodeType(type: string): Uint8Array {
  return fromByteString(type + "\0");
}

function toWire(id: number, value: HeaderValue): WireValue {
  const expect = (right: boolean, kind: string): void =>
    demand(right, `Header 0x${id.toString(16)} takes ${kind}`);
  if (id === Header.TimeIso || id === Header.Time) {
    expect(value instanceof Date && !isNaN(value.getTime()), "a Date");
    if (id === Header.TimeIso) return fromByteString(formatIsoTime(value as Date));
    value = Math.floor((value as Date).getTime() / 1000);
  }
  if (id >= Encoding.Uint8) {
    const most = id < Encoding.Uint32 ? 0xff : 0xffffffff;
    expect(isCount(value) && value <= most, `a whole number from 0 to ${most}`);
    return value as number;
  }
  if (id < Encoding.Bytes || id === Header.Type) {
    expect(typeof value === "string", "a string");
    return id === Header.Type ? encodeType(value as string) : (value as string);
  }
  const bytes = value as Uint8Array;
  expect(typeof bytes === "object" && isCount(bytes.byteLength), "a Uint8Array");
  return new Uint8Array(bytes);
}

/**
 * The headers of a request or a reply, standard or user-defined (0x30-0x3F, 0x70-0x7F,
 * 0xB0-0xBF, 0xF0-0xFF). An id's top two bits give its type: string, Uint8Array, byte
 * or 32-bit number. Type is a string, and both times are Dates.
 */
export class HeaderSet {
  static readonly NAME = Header.Name;
  static readonly DESCRIPTION = Header.Description;
  static readonly DEST_NAME = Header.DestName;
  static readonly TYPE = Header.Type;
  static readonly TIME_ISO_8601 = Header.TimeIso;
  static readonly TARGET = Header.Target;
  static readonly HTTP = Header.Http;
  static readonly BODY = Header.Body;
  static readonly END_OF_BODY = Header.EndOfBody;
  static readonly WHO = Header.Who;
  static readonly APPLICATION_PARAMETER = Header.AppParameters;
  static readonly AUTH_CHALLENGE = Header.AuthChallenge;
  static readonly AUTH_RESPONSE = Header.AuthResponse;
  /** Android's id, from OBEX 1.2. Later versions moved it to 0x51. */
  static readonly OBJECT_CLASS = Header.ObjectClass;
  static readonly WAN_UUID = 0x50;
  static readonly SESSION_PARAMETERS = 0x52;
  static readonly SESSION_SEQUENCE_NUMBER = 0x93;
  static readonly ACTION_ID = Header.ActionId;
  static readonly SINGLE_RESPONSE_MODE = Header.Srm;
  static readonly SINGLE_RESPONSE_MODE_PARAMETER = Header.SrmParameter;
  static readonly COUNT = Header.Count;
  static readonly LENGTH = Header.Length;
  static readonly TIME_4_BYTE = Header.Time;
  static readonly CONNECTION_ID = Header.ConnectionId;
  static readonly CREATOR_ID = 0xcf;
  static readonly PERMISSIONS = 0xd6;

  /** @internal */
  readonly wire: WireValues = {};

  /** Sets a header, or removes it if `value` is null. Throws if the value is of the wrong type. */
  setHeader(id: number, value: HeaderValue | null | undefined): this {
    demand(isCount(id) && id <= 0xff, "A header id is one byte");
    demand(id !== Header.Body && id !== Header.EndOfBody, "A body is sent as a stream");
    if (value === null || value === undefined) delete this.wire[id];
    else this.wire[id] = toWire(id, value);
    return this;
  }

  /** A header's value, or null. Text ends at its first NUL. */
  getHeader(id: number): HeaderValue | null {
    const value = this.wire[id];
    if (value === undefined || value === null) return null;
    if (id === Header.Type) return (value as Uint8Array).length ? decodeType(value)! : null;
    if (id === Header.TimeIso) return parseIsoTime(beforeNul(toByteString(value as Uint8Array)));
    if (id === Header.Time) return new Date((value as number) * 1000);
    return typeof value === "string" ? beforeNul(value) : value;
  }

  /** The ids of the headers that are set, in the order in which they are sent. */
  getHeaderList(): number[] {
    return idsToSend(this.wire);
  }

  /** Sets a Name without even a terminator: the root folder, or the default object. */
  setEmptyNameHeader(): this {
    this.wire[Header.Name] = null;
    return this;
  }

  getEmptyNameHeader(): boolean {
    return this.wire[Header.Name] === null;
  }
}

// Object.assign fails an assertion on numeric keys, in Espruino's builds that have them.
export function copyWire(from: WireValues, to: WireValues): void {
  for (const id in from) to[+id] = from[+id];
}
