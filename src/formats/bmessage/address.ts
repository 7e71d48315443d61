// Whom a message goes to. Nothing but a number or an e-mail address gets into its vCard.

import { demand } from "../../io/error";
import { eachUtf8, toUtf8 } from "../../protocol/text";
import { consistsOf, DIGITS, find, hasByte, trimBytes } from "../byteText";

const MOST_DIGITS = 40;
const MOST_EMAIL_BYTES = 254;

export function isEmail(address: string): boolean {
  return address.indexOf("@") >= 0;
}

/** Such as "tel:". */
export function withoutScheme(address: string, scheme: string): string {
  const has = address.substr(0, scheme.length).toLowerCase() === scheme;
  return has ? address.substr(scheme.length) : address;
}

/** With the spaces, dashes and marks of direction that a number has when it is copied from a phone. */
function isSeparator(point: number): boolean {
  if (point < 0x80) return consistsOf(String.fromCharCode(point), " -()./");
  return point === 0xa0 || (point >= 0x2000 && point <= 0x206f);
}

function plainNumber(number: string): string {
  // In "+44 (0) 7700", the zero is for callers at home.
  const bytes = withoutScheme(toUtf8(number), "tel:");
  const trunk = bytes.indexOf("+") < 0 ? -1 : find(bytes, "(0)");
  let plain = "";
  eachUtf8(trunk < 0 ? bytes : bytes.substr(0, trunk) + bytes.substr(trunk + 3), (point) => {
    if (!isSeparator(point)) plain += point < 0x80 ? String.fromCharCode(point) : "?";
  });
  const digits = plain.substr(plain.charAt(0) === "+" ? 1 : 0);
  demand(
    consistsOf(digits, DIGITS + "*#") && digits.length <= MOST_DIGITS,
    "A phone number has digits, and perhaps a + in front. An e-mail address will do too",
  );
  return plain;
}

function plainEmail(address: string): string {
  const plain = withoutScheme(trimBytes(address), "mailto:");
  const halves = plain.split("@");
  const odd = '"(),:;<>[\\]\x7f'.split("").some((sign) => plain.indexOf(sign) >= 0);
  const fits = toUtf8(plain).length <= MOST_EMAIL_BYTES;
  demand(
    halves.length === 2 && halves[0] && halves[1] && fits && !odd && !hasByte(plain, 0, 32),
    "Write an e-mail address like name@example.org",
  );
  return plain;
}

/** An address never stands as TEL: Android would keep its digits, and send the text to those. */
export function addressLine(address: string): string {
  const text = typeof address === "string" ? address : "";
  return isEmail(text) ? "EMAIL:" + plainEmail(text) : "TEL:" + plainNumber(text);
}
