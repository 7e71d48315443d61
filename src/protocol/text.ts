// Conversions between the runtime's own strings and text on the wire.
// A "byte string" has one character for each byte, on every runtime.

/* eslint-disable prefer-spread -- boards have no spread */

import { readUint16 } from "../io/bytes";
import { BYTE_STRINGS } from "../io/quirks";

const { fromCharCode } = String;

/** The most values that become arguments at once. On Espruino each takes two JsVars meanwhile. */
const MOST_ARGUMENTS = 32;

function utf8Of(point: number): string {
  let tail = "";
  let lead = 0;
  // Each continuation byte takes six bits and leaves the lead byte one bit less.
  for (let limit = 0x80; point >= limit; limit = 0x40 >> tail.length) {
    tail = fromCharCode(0x80 | (point & 0x3f)) + tail;
    point >>= 6;
    lead = (0xff80 >> tail.length) & 0xff;
  }
  return fromCharCode(lead | point) + tail;
}

/** The code point of a surrogate pair, or 0 if these two are not one. */
function joinSurrogates(high: number, low: number): number {
  return high >> 10 === 0x36 && low >> 10 === 0x37 ? (high << 10) + low - 0x35fdc00 : 0;
}

function pushUtf16(units: number[], point: number): void {
  if (point > 0xffff) units.push(0xd7c0 + (point >> 10), 0xdc00 | (point & 0x3ff));
  else units.push(point);
}

/** Calls `visit` for each character of a UTF-8 byte string. Damaged bytes come with `valid` false. */
export function eachUtf8(bytes: string, visit: (point: number, valid: boolean) => void): void {
  for (let at = 0; at < bytes.length;) {
    const lead = bytes.charCodeAt(at++);
    const more = lead < 0xc2 || lead > 0xf4 ? 0 : lead < 0xe0 ? 1 : lead < 0xf0 ? 2 : 3;
    let point = lead & (0x3f >> more);
    let taken = 0;
    while (taken < more && bytes.charCodeAt(at + taken) >> 6 === 2) {
      point = (point << 6) | (bytes.charCodeAt(at + taken++) & 0x3f);
    }
    if (more && taken === more && point <= 0x10ffff && utf8Of(point).length > more) {
      at += more;
      visit(point, point >> 11 !== 0x1b);
    } else visit(lead, lead < 0x80);
  }
}

/** One character as the runtime spells it. */
export function fromCodePoint(point: number): string {
  if (BYTE_STRINGS) return utf8Of(point);
  const units: number[] = [];
  pushUtf16(units, point);
  return fromCharCode.apply(null, units);
}

export function decodeUtf16(bytes: Uint8Array, start: number, end: number): string {
  let text = "";
  for (let at = start; at < end; at += 2) {
    const unit = readUint16(bytes, at);
    if (BYTE_STRINGS && unit > 0x7f) {
      const pair =
        unit >= 0xd800 && at + 2 < end && joinSurrogates(unit, readUint16(bytes, at + 2));
      if (pair) at += 2;
      text += utf8Of(pair || unit);
    } else text += fromCharCode(unit);
  }
  return text;
}

/** The same without a loop, which a board takes long over. Only for a short text in ASCII. @warm */
export function decodeAscii(bytes: Uint8Array, start: number, end: number): string | false {
  if (start === end || bytes[start] || end - start > 2 * MOST_ARGUMENTS) return false;
  // Read from its second byte on, such a text is little-endian, as typed arrays are.
  const units = new Uint16Array((end - start) >> 1) as Uint16Array & number[];
  new Uint8Array(units.buffer).set(bytes.subarray(start + 1, end));
  return Math.max.apply(null, units) < 0x80 && fromCharCode.apply(null, units);
}

/** UTF-16, big-endian, with a terminator. */
export function encodeUtf16(text: string): Uint8Array {
  const units: number[] = [];
  // What is not UTF-8 there is Latin-1, or a string literal of a build with Unicode.
  if (BYTE_STRINGS) eachUtf8(text, (point) => pushUtf16(units, point));
  else for (let at = 0; at < text.length; at++) units.push(text.charCodeAt(at));
  const bytes = new Uint8Array(units.length * 2 + 2);
  units.forEach((unit, index) => {
    bytes[index * 2] = unit >> 8;
    bytes[index * 2 + 1] = unit;
  });
  return bytes;
}

/** Only where strings are UTF-16. The search is native, and a loop is slow on Kaluma. */
function isAscii(text: string): boolean {
  return !/[\x80-\uffff]/.test(text);
}

/** Text as a UTF-8 byte string. */
export function toUtf8(text: string): string {
  // An Espruino with Unicode counts a literal in characters, until a replace() that matches nothing.
  if (BYTE_STRINGS) return text.replace(/a^/, "");
  if (isAscii(text)) return text;
  let bytes = "";
  for (let at = 0; at < text.length; at++) {
    const unit = text.charCodeAt(at);
    const pair = joinSurrogates(unit, text.charCodeAt(at + 1));
    if (pair) at++;
    bytes += utf8Of(pair || unit);
  }
  return bytes;
}

/** Text from a byte string, or undefined if that is not UTF-8. */
export function fromUtf8(bytes: string): string | undefined {
  if (BYTE_STRINGS) return isUtf8(bytes) ? bytes : undefined;
  let text = "";
  let whole = true;
  eachUtf8(bytes, (point, valid) => {
    whole = whole && valid;
    text += fromCodePoint(point);
  });
  return whole ? text : undefined;
}

/** Whether a byte string is UTF-8. It calls nothing, to spare the C stack. */
export function isUtf8(bytes: string): boolean {
  let owed = 0;
  let lead = 0;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes.charCodeAt(at);
    const start = (lead << 8) | byte;
    // Too long for its character, a surrogate, or beyond U+10FFFF.
    const wrong = start >> 5 === 0xe080 >> 5 || start >> 4 === 0xf08 || start >> 5 === 0xeda0 >> 5;
    if (wrong || start > 0xf48f) return false;
    if (!owed === (byte >> 6 === 2) || byte >> 1 === 0xc0 >> 1) return false;
    owed = owed ? owed - 1 : byte < 0x80 ? 0 : byte < 0xe0 ? 1 : byte < 0xf0 ? 2 : 3;
    lead = byte;
  }
  return !owed;
}

/** Not charAt(): an Espruino with Unicode makes a two-byte character of a byte above 127. */
export function byteAt(bytes: string, at: number): string {
  return bytes.substr(at, 1);
}

export function toByteString(bytes: Uint8Array): string {
  let text = "";
  for (let at = 0; at < bytes.length; at += MOST_ARGUMENTS) {
    const piece = bytes.subarray(at, Math.min(at + MOST_ARGUMENTS, bytes.length));
    text += fromCharCode.apply(null, piece as unknown as number[]);
  }
  return text;
}

/** Copies a byte string into an array. What is not a byte becomes "?". */
export function copyByteString(text: string, bytes: Uint8Array, offset: number): void {
  if (BYTE_STRINGS) bytes.set(text as unknown as Uint8Array, offset);
  else {
    for (let at = 0, end = text.length; at < end; at++) {
      const unit = text.charCodeAt(at);
      bytes[offset + at] = unit > 0xff ? 0x3f : unit;
    }
  }
}

export function fromByteString(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  copyByteString(text, bytes, 0);
  return bytes;
}

/** The bytes that text takes in a store. Kaluma spends three on each half of a surrogate pair. */
export function storedSize(text: string): number {
  if (BYTE_STRINGS || isAscii(text)) return text.length;
  let size = 0;
  for (let at = 0; at < text.length; at++) size += utf8Of(text.charCodeAt(at)).length;
  return size;
}

/** The longest start of `text`, in whole characters, that takes at most `size` bytes in a store. */
export function clip(text: string, size: number): string {
  let end = 0;
  if (BYTE_STRINGS || isAscii(text)) {
    end = size;
    while (text.charCodeAt(end) >> 6 === 2) end--;
  } else {
    while (end < text.length && (size -= storedSize(text.charAt(end))) >= 0) end++;
    if (joinSurrogates(text.charCodeAt(end - 1), text.charCodeAt(end))) end--;
  }
  return text.substring(0, end);
}

export function beforeNul(text: string): string {
  return text.split("\0")[0];
}

/** Text as a Latin-1 byte string, with "?" for each character that Latin-1 lacks. */
export function toLatin1(text: string): string {
  let bytes = "";
  eachUtf8(toUtf8(text), (point) => (bytes += point > 0xff ? "?" : fromCharCode(point)));
  return bytes;
}
