// Text that has one character for each byte. No regular expressions: they are too deep for a board's stack.

import { BYTE_STRINGS } from "../io/quirks";
import { byteAt } from "../protocol/text";

/** How many bytes become text at a time. On Espruino each takes two JsVars meanwhile. */
export const STEP = BYTE_STRINGS ? 32 : 128;

export function pieceAt(bytes: Uint8Array, start: number, end: number): string {
  const piece = bytes.subarray(start, Math.min(start + STEP, end));
  return String.fromCharCode.apply(null, piece as unknown as number[]);
}

/** Not indexOf(): Espruino's also takes the start of `word` at the end of `text` for a match. */
export function find(text: string, word: string): number {
  const at = text.indexOf(word);
  return at + word.length > text.length ? -1 : at;
}

export function hasByte(bytes: string, least: number, most: number): boolean {
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes.charCodeAt(at);
    if (byte >= least && byte <= most) return true;
  }
  return false;
}

/** Whether `text` has at least one character, and only these. */
export function consistsOf(text: string, signs: string): boolean {
  for (let at = 0; at < text.length; at++) if (signs.indexOf(byteAt(text, at)) < 0) return false;
  return !!text;
}

export const DIGITS = "0123456789";
export const BASE64 = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
export const HEX_DIGITS = "0123456789abcdefABCDEF";

/** Takes off blanks and control characters. The built-in trim() may take 0xA0, the end of an "à". */
export function trimBytes(bytes: string): string {
  let start = 0;
  let end = bytes.length;
  while (start < end && bytes.charCodeAt(start) <= 32) start++;
  while (start < end && bytes.charCodeAt(end - 1) <= 32) end--;
  return bytes.substring(start, end);
}

/** Where the character of UTF-8 begins that has the byte at `near`. */
export function characterStart(bytes: string, near: number): number {
  for (let at = near; at >= 0 && at > near - 4; at--)
    if (bytes.charCodeAt(at) >> 6 !== 2) return at;
  return near;
}

/** Espruino's toLowerCase() reads UTF-8 as Latin-1, so there only ASCII is changed. */
export function lowerCase(text: string): string {
  if (!BYTE_STRINGS) return text.toLowerCase();
  let result = "";
  for (let at = 0; at < text.length; at++)
    result += text.charCodeAt(at) < 0x80 ? byteAt(text, at).toLowerCase() : byteAt(text, at);
  return result;
}

/** The byte-order mark of a file that begins so, if it has one. */
export function markOf(start: string): string {
  const two = start.substr(0, 2);
  if (two === "\xff\xfe" || two === "\xfe\xff") return two;
  return start.substr(0, 3) === "\xef\xbb\xbf" ? start.substr(0, 3) : "";
}

/** The form of Unicode that a file's first bytes show, if any. */
export function unicodeOf(start: string): "utf-8" | "utf-16le" | "utf-16be" | undefined {
  const mark = markOf(start);
  // Without a mark, UTF-16 shows by the zero half of the first letter.
  if (mark === "\xff\xfe" || start.charCodeAt(1) === 0) return "utf-16le";
  if (mark === "\xfe\xff" || start.charCodeAt(0) === 0) return "utf-16be";
  return mark ? "utf-8" : undefined;
}
