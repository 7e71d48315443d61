import { Settings } from "../board/settings";
import { asByteString } from "./byteStrings";
import { BoardName } from "./boards";

export type { Settings };

function literal(value: string | number, board: BoardName): string {
  if (typeof value === "number") return String(value);
  // An Espruino string holds the bytes of UTF-8, and \u would make it another kind.
  const [text, escape, digits] =
    board === "espruino" ? [asByteString(value), "\\x", 2] : [value, "\\u", 4];
  return `"${text.replace(/[^ -~]|["\\]/g, (sign) => escape + sign.charCodeAt(0).toString(16).padStart(digits, "0"))}"`;
}

/** The firmware file, unchanged, behind a line with its settings if there are any. */
export function withSettings(code: string, board: BoardName, settings: Settings): string {
  const given = Object.entries(settings).filter(([, value]) => value !== undefined);
  if (!given.length) return code;
  return `var OBEX_SETTINGS={${given.map(([key, value]) => `${key}:${literal(value, board)}`)}};\n${code}`;
}
