// From a property's bytes to its text.

import { byteAt, fromCodePoint, fromUtf8 } from "../../protocol/text";
import { unreadable } from "./card";

export interface Property {
  line: number;
  /** In upper case, without its group. */
  name: string;
  types: string[];
  encoding?: string;
  charset?: string;
}

export const QUOTED_PRINTABLE = "quoted-printable";
const BARE_ENCODINGS = [QUOTED_PRINTABLE, "base64", "8bit", "7bit"];
const WESTERN = ["iso88591", "latin1", "windows1252", "cp1252"];
/** What Windows has at 0x80-0x9F, where Latin-1 has controls: four hex digits each. */
const WINDOWS_EXTRAS =
  "20ac0000201a0192201e20262020202102c62030016020390152" +
  "0000017d0000000020182019201c201d20222013201402dc21220161203a01530000017e0178";

/** Reads what stands before the colon: "item1.TEL;CELL;TYPE=work,voice". */
export function parseHead(head: string, line: number): Property {
  const parts = head.toLowerCase().split(";");
  const name = parts.shift()!.split(".").pop()!.trim().toUpperCase();
  const property: Property = { line, name, types: [] };
  parts.forEach((part) => {
    const pair = part.replace(/["\s]/g, "").split("=");
    const value = pair.pop()!;
    // Version 2.1 leaves a parameter's name out.
    const key = pair.length ? pair[0] : BARE_ENCODINGS.indexOf(value) < 0 ? "type" : "encoding";
    if (key === "encoding") property.encoding = value;
    if (key === "charset") property.charset = value;
    if (key === "pref") property.types.push(key);
    if (key === "type" && value) property.types = property.types.concat(value.split(","));
  });
  return property;
}

export function isBase64({ encoding }: Property): boolean {
  return encoding === "base64" || encoding === "b";
}

function unquote(bytes: string, line: number): string {
  const parts = bytes.split("=");
  let result = parts.shift()!;
  parts.forEach((part) => {
    if (!/^[0-9a-f][0-9a-f]/i.test(part)) throw unreadable(line, "its quoted-printable is damaged");
    result += String.fromCharCode(parseInt(part.substr(0, 2), 16)) + part.substr(2);
  });
  return result;
}

function fromWestern(bytes: string, line: number): string {
  let text = "";
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes.charCodeAt(at);
    const point =
      byte >> 5 === 4 ? parseInt(WINDOWS_EXTRAS.substr((byte - 0x80) * 4, 4), 16) : byte;
    if (!point) throw unreadable(line, "it has a byte that its charset lacks");
    text += fromCodePoint(point);
  }
  return text;
}

/**
 * @param unicode the file as a whole is known to be Unicode
 * @param fallback the charset of bytes that are not UTF-8 and name none
 */
export function decodeValue(
  property: Property,
  raw: string,
  unicode: boolean,
  fallback?: string,
): string {
  const { line, encoding } = property;
  const quoted = encoding === QUOTED_PRINTABLE;
  if (encoding && !quoted && encoding !== "8bit" && encoding !== "7bit") {
    throw unreadable(line, `${property.name} has an encoding that is not supported`);
  }
  const bytes = quoted ? unquote(raw, line) : raw;
  // eslint-disable-next-line no-control-regex
  if (/[\x00-\x08\x0e-\x1f]/.test(bytes)) throw unreadable(line, "it has control characters");
  if (!/[\x80-\xff]/.test(bytes)) return bytes;
  const named = (property.charset || "").replace(/[^a-z0-9]/g, "");
  const asUtf8 = fromUtf8(bytes);
  // An editor that saves a file as Unicode leaves its CHARSET parameters as they were.
  const resaved = !quoted && (unicode || WESTERN.indexOf(named) >= 0);
  if (asUtf8 && (!named || named === "utf8" || resaved)) return asUtf8;
  const charset = named || (fallback || "").toLowerCase().replace(/[^a-z0-9]/g, "");
  if (WESTERN.indexOf(charset) >= 0 && (quoted || !unicode)) return fromWestern(bytes, line);
  if (charset && charset !== "utf8" && !unicode)
    throw unreadable(line, `the charset ${charset} is not supported`);
  throw unreadable(
    line,
    named || unicode
      ? "it is not valid Unicode"
      : "it is not UTF-8 and names no charset: set the charset option",
  );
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
