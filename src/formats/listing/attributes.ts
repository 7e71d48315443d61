import { fromCodePoint } from "../../protocol/text";
import { consistsOf, DIGITS, HEX_DIGITS, trimBytes } from "../byteText";
import { UNESCAPED, unreadable } from "./errors";

const ENTITIES = ["amp", "lt", "gt", "quot", "apos"];

/**
 * The names, in lower case, and values of a tag's attributes, in turn. Some servers do not
 * escape quotes, so a value ends at the last quote before the next attribute.
 */
export function attributesOf(tag: string, start: number, title: string): string[] {
  const found: string[] = [];
  for (let equals; (equals = tag.indexOf("=", start)) >= 0;) {
    const key = trimBytes(tag.substring(start, equals));
    if (!key || key.indexOf(" ") >= 0) throw unreadable(title, UNESCAPED);
    let open = equals + 1;
    while (tag.charCodeAt(open) === 32) open++;
    const quote = tag.substr(open, 1);
    let end = quote === '"' || quote === "'" ? tag.indexOf(quote, open + 1) : -1;
    if (end < 0) throw unreadable(title, "has a value without quotes");
    const next = tag.indexOf("=", end);
    const last = tag.lastIndexOf(quote, next < 0 ? tag.length - 1 : next);
    // With "=" in it, this may as well be two attributes that have lost a quote.
    if (last > end && tag.lastIndexOf("=", last) > open) throw unreadable(title, UNESCAPED);
    end = last;
    found.push(key.toLowerCase(), tag.substring(open + 1, end));
    start = end + 1;
  }
  const rest = trimBytes(tag.substr(start));
  if (rest && rest !== "/" && rest !== "?") throw unreadable(title, "has a tag that is not XML");
  return found;
}

export function valueIn(attributes: string[], key: string, title: string): string {
  let value: string | undefined;
  for (let at = 0; at < attributes.length; at += 2) {
    if (attributes[at] !== key) continue;
    if (value !== undefined) throw unreadable(title, UNESCAPED);
    value = attributes[at + 1];
  }
  return value || "";
}

/** The character of an entity such as "lt" or "#x3c", or 0. */
function pointOf(entity: string): number {
  const known = ENTITIES.indexOf(entity);
  if (known >= 0) return "&<>\"'".charCodeAt(known);
  const hex = entity.substr(0, 2) === "#x";
  const digits = entity.substr(hex ? 2 : 1);
  if (entity.charCodeAt(0) !== 35 || !consistsOf(digits, hex ? HEX_DIGITS : DIGITS)) return 0;
  const point = parseInt(digits, hex ? 16 : 10);
  return point <= 0x10ffff ? point : 0;
}

/** Resolves entities; what is not one stays as it is. Undefined if half a character is left. */
export function unescapeXml(text: string): string | undefined {
  const parts = text.split("&");
  let result = parts[0];
  let high = 0;
  for (let index = 1; index < parts.length; index++) {
    const part = parts[index];
    const end = part.indexOf(";");
    let point = end < 0 ? 0 : pointOf(part.substr(0, end));
    const rest = part.substr(end + 1);
    // Java's writers give each half of a surrogate pair an entity of its own.
    if (high && point >> 10 === 0x37) point += (high << 10) - 0x35fdc00;
    else if (high) return undefined;
    high = point >> 10 === 0x36 && !rest ? point : 0;
    if (high) continue;
    if (point >> 11 === 0x1b) return undefined;
    result += point ? fromCodePoint(point) + rest : "&" + part;
  }
  return high ? undefined : result;
}
