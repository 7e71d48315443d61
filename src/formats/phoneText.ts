// Values as phones write them.

import { eachUtf8, fromCodePoint, fromUtf8 } from "../protocol/text";
import { consistsOf, DIGITS, hasByte } from "./byteText";

/** Text from UTF-8, with U+FFFD for each damaged byte: a phone may cut a subject in mid-character. */
export function fromLooseUtf8(bytes: string): string {
  const whole = hasByte(bytes, 0x80, 0xff) ? fromUtf8(bytes) : bytes;
  if (whole !== undefined) return whole;
  let text = "";
  eachUtf8(bytes, (point, valid) => (text += fromCodePoint(valid ? point : 0xfffd)));
  return text;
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
