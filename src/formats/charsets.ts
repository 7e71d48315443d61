// The charsets that every runtime reads: UTF-8, Latin-1 and Windows-1252.

import { fromCodePoint, fromUtf8 } from "../protocol/text";
import { find, hasByte } from "./byteText";

const WESTERN = ["iso88591", "latin1", "windows1252", "cp1252", "usascii", "ascii"];
/** What Windows has at 0x80-0x9F, where Latin-1 has controls: four hex digits each. */
const WINDOWS_EXTRAS =
  "20ac0000201a0192201e20262020202102c62030016020390152" +
  "0000017d0000000020182019201c201d20222013201402dc21220161203a01530000017e0178";

/** A charset's name in one spelling: "utf8" for "UTF-8". */
export function keyOf(charset: string): string {
  return charset.toLowerCase().split("-").join("").split("_").join("");
}

export function isWestern(key: string): boolean {
  return WESTERN.indexOf(key) >= 0;
}

function fromWestern(bytes: string): string | undefined {
  let text = "";
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes.charCodeAt(at);
    const point =
      byte >> 5 === 4 ? parseInt(WINDOWS_EXTRAS.substr((byte - 0x80) * 4, 4), 16) : byte;
    if (!point) return undefined;
    text += fromCodePoint(point);
  }
  return text;
}

/** Whether these bytes are ASCII that stands for itself. Some charsets spell other text with it. */
export function isPlain(bytes: string, key: string): boolean {
  if (hasByte(bytes, 0x80, 0xff) || bytes.indexOf("\x1b") >= 0) return false;
  if (find(key, "utf7") >= 0) return bytes.indexOf("+") < 0;
  return key.substr(0, 2) === "hz" ? bytes.indexOf("~") < 0 : !isWide(key);
}

/** UTF-16 and UTF-32, by any of their names. */
export function isWide(key: string): boolean {
  return key === "unicode" || ["utf1", "utf3", "ucs2", "ucs4"].indexOf(key.substr(0, 4)) >= 0;
}

/** Undefined if the bytes are damaged, or the charset is another. */
export function decodeCommon(bytes: string, key: string): string | undefined {
  if (key === "utf8") return fromUtf8(bytes);
  return isWestern(key) ? fromWestern(bytes) : undefined;
}
