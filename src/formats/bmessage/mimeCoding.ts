// MIME's encodings, from bytes to bytes. What is damaged stays as it is: a text must not be lost for it.

import { BASE64, consistsOf, find, HEX_DIGITS, trimBytes } from "../byteText";
import { fromCharset } from "../phoneText";

export function fromQuoted(bytes: string): string {
  const parts = bytes.split("=");
  let result = parts[0];
  for (let index = 1; index < parts.length; index++) {
    const digits = parts[index].substr(0, 2);
    if (digits.length < 2 || !consistsOf(digits, HEX_DIGITS)) result += "=" + parts[index];
    else result += String.fromCharCode(parseInt(digits, 16)) + parts[index].substr(2);
  }
  return result;
}

/** Takes base64 in pieces that may end anywhere. */
export class Base64Decoder {
  private bits = 0;
  private bitCount = 0;

  decode(piece: string): string {
    let bytes = "";
    for (let at = 0; at < piece.length; at++) {
      const six = BASE64.indexOf(piece.charAt(at));
      if (six < 0) continue;
      this.bits = ((this.bits & 0xff) << 6) | six;
      this.bitCount += 6;
      if (this.bitCount < 8) continue;
      this.bitCount -= 8;
      bytes += String.fromCharCode((this.bits >> this.bitCount) & 0xff);
    }
    return bytes;
  }
}

/** The text of a header, which may have words such as "=?utf-8?B?w6k=?=". */
export function headerText(bytes: string): string {
  let text = "";
  let rest = bytes;
  for (let start; (start = find(rest, "=?")) >= 0;) {
    const fields = rest.substr(start + 2).split("?");
    if (fields.length < 4 || fields[3].charAt(0) !== "=") break;
    const before = rest.substr(0, start);
    const word =
      fields[1].toUpperCase() === "B"
        ? new Base64Decoder().decode(fields[2])
        : fromQuoted(fields[2].split("_").join(" "));
    // The blank between two such words is none of the text.
    text += (trimBytes(before) && fromCharset(before)) + fromCharset(word, fields[0]);
    rest = fields.slice(3).join("?").substr(1);
  }
  return text + fromCharset(rest);
}

/** A parameter of a header's value, such as the charset in `text/plain; charset="utf-8"`. */
export function parameterOf(value: string, name: string): string {
  const parts = value.split(";");
  for (let index = 1; index < parts.length; index++) {
    const equals = parts[index].indexOf("=");
    if (trimBytes(parts[index].substr(0, equals)).toLowerCase() === name)
      return trimBytes(parts[index].substr(equals + 1))
        .split('"')
        .join("");
  }
  return "";
}
