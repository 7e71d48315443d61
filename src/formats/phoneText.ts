// Values as phones write them.

import { ON_BOARD } from "../io/quirks";
import { eachUtf8, fromCodePoint, fromUtf8 } from "../protocol/text";
import { consistsOf, DIGITS, hasByte } from "./byteText";
import { decodeCommon, isWestern, keyOf } from "./charsets";

/** Text from UTF-8, with U+FFFD for each damaged byte: a phone may cut a subject in mid-character. */
export function fromLooseUtf8(bytes: string): string {
  const whole = hasByte(bytes, 0x80, 0xff) ? fromUtf8(bytes) : bytes;
  if (whole !== undefined) return whole;
  let text = "";
  eachUtf8(bytes, (point, valid) => (text += fromCodePoint(valid ? point : 0xfffd)));
  return text;
}

/** Text in the charset that is named, where that is a Western one and the bytes are no UTF-8. */
export function fromCharset(bytes: string, charset = ""): string {
  // The profile demands UTF-8, and a board has no room for more.
  if (ON_BOARD) return fromLooseUtf8(bytes);
  const key = keyOf(charset);
  const western = isWestern(key) && fromUtf8(bytes) === undefined && decodeCommon(bytes, key);
  return western || fromLooseUtf8(bytes);
}

/**
 * A caller's number, or "" for what phones put in its place: a word of their language, a code
 * below zero, or SIP's name for nobody.
 */
export function callerNumber(value: string): string {
  const at = value.indexOf("@");
  if (at >= 0)
    return value.substr(0, at).split(":").pop()!.toLowerCase() === "anonymous" ? "" : value;
  return hasByte(value, 0x30, 0x39) && !(value.length === 2 && value.charAt(0) === "-")
    ? value
    : "";
}

/**
 * "20260320T100000" as "2026-03-20T10:00:00". It is no Date, since most phones name no zone,
 * and a board knows none. A zone that is named stays. Undefined for anything else.
 */
export function timeOf(stamp: string): string | undefined {
  const pair = (at: number): string => stamp.substr(at, 2);
  const digits = stamp.substr(0, 8) + stamp.substr(9, 6);
  if (digits.length < 14 || stamp.charAt(8) !== "T" || !consistsOf(digits, DIGITS))
    return undefined;
  let zone = stamp.substr(15);
  if (zone.length === 5 && consistsOf(zone.substr(0, 1), "+-")) {
    if (!consistsOf(zone.substr(1), DIGITS)) return undefined;
    zone = zone.substr(0, 3) + ":" + zone.substr(3);
  } else if (zone && zone !== "Z") return undefined;
  return `${stamp.substr(0, 4)}-${pair(4)}-${pair(6)}T${pair(9)}:${pair(11)}:${pair(13)}${zone}`;
}
