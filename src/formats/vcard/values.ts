// From a property's bytes to its text. What cannot be read throws its cause, as an Error.

import { BYTE_STRINGS } from "../../io/quirks";
import { byteAt, fromUtf8 } from "../../protocol/text";
import { consistsOf, hasByte, HEX_DIGITS, trimBytes } from "../byteText";
import { decodeCommon, isPlain, isWestern, isWide, keyOf } from "../charsets";
import { hostValueDecoder } from "../hostCharsets";

/** What is known of the charset of a file as a whole. */
export interface FileCharset {
  /** Its first bytes show that it is Unicode. */
  unicode?: string;
  /** The charset of bytes that are not UTF-8 and name none. */
  fallback?: string;
}

export function unquote(bytes: string): string {
  const parts = bytes.split("=");
  let result = parts[0];
  for (let index = 1; index < parts.length; index++) {
    const digits = parts[index].substr(0, 2);
    if (digits.length < 2 || !consistsOf(digits, HEX_DIGITS))
      throw new Error("its quoted-printable is damaged");
    result += String.fromCharCode(parseInt(digits, 16)) + parts[index].substr(2);
  }
  return result;
}

/**
 * @param named the charset that the property names
 * @param quoted the bytes come from quoted-printable, which no editor has converted
 */
export function decodeBytes(
  bytes: string,
  file: FileCharset,
  named?: string,
  quoted?: boolean,
): string {
  let key = keyOf(named || "");
  // UTF-16 cannot stand bare in a line of bytes, so it has been converted.
  if (!quoted && isWide(key)) key = "utf8";
  if (isPlain(bytes, key)) return bytes;
  const high = hasByte(bytes, 0x80, 0xff);
  // An editor that saves a file as Unicode leaves its CHARSET parameters as they were.
  const converted = high && !quoted && !!file.unicode;
  const utf8 = high && (!key || key === "utf8" || !quoted) ? fromUtf8(bytes) : undefined;
  if (utf8 && (!key || key === "utf8" || converted || isWestern(key))) return utf8;
  if (key === "utf8" || converted) {
    if (high) throw new Error("it is not valid Unicode");
    return bytes;
  }
  const charset = named || file.fallback;
  if (!charset) {
    if (high) throw new Error("it is not UTF-8 and names no charset: set the charset option");
    return bytes;
  }
  key = keyOf(charset);
  const common = key === "utf8" || isWestern(key);
  const decode = common ? undefined : hostValueDecoder(charset, utf8);
  const text = decode ? decode(bytes) : decodeCommon(bytes, key);
  if (text !== undefined) return text;
  // The name is a peer's text, and goes into a message.
  const shown = key.length > 40 || hasByte(key, 0, 32) || hasByte(key, 127, 255) ? "named" : key;
  throw new Error(
    common || decode
      ? `it has bytes that the charset ${shown} lacks`
      : `the charset ${shown} is not supported`,
  );
}

export function hasControls(text: string): boolean {
  return hasByte(text, 0, 8) || hasByte(text, 14, 31);
}

/** Splits at semicolons that are not escaped, and resolves the escapes. */
export function fieldsOf(text: string, modern: boolean): string[] {
  const fields = [""];
  for (let at = 0; at < text.length; at++) {
    let sign = byteAt(text, at);
    if (sign === ";") {
      fields.push("");
      continue;
    }
    const next = sign === "\\" && text.charAt(at + 1);
    if (next && (modern ? "\\;,:nN" : "\\;,:").indexOf(next) >= 0) {
      sign = next === "n" || next === "N" ? "\n" : next;
      at++;
    }
    fields[fields.length - 1] += sign;
  }
  return fields;
}

export function trimText(text: string): string {
  return BYTE_STRINGS ? trimBytes(text) : text.trim();
}

/** From N's fields: family, given, middle, prefix, suffix. */
export function joinName(fields: string[]): string {
  const order = [3, 1, 2, 0, 4];
  const parts: string[] = [];
  for (let index = 0; index < order.length; index++) {
    const part = trimText(fields[order[index]] || "");
    if (part) parts.push(part);
  }
  return parts.join(" ");
}

/**
 * A name where the profiles want N's fields, and Android gives what its user has typed. In
 * "Ann ;)" or "Pizza; Luigi" a semicolon has a blank or a sign beside it, as it has not in N.
 */
export function shownName(text: string): string {
  const fields = fieldsOf(text, false);
  const isWord = (field: string): boolean => {
    const first = field.charAt(0);
    const letter = hasByte(first, 0x80, 0xffff) || first.toLowerCase() !== first.toUpperCase();
    return !field || ((letter || hasByte(first, 0x30, 0x39)) && field.substr(-1) !== " ");
  };
  const structured = fields.length > 1 && fields.length <= 5 && fields.every(isWord);
  return structured ? joinName(fields) : trimText(text);
}
