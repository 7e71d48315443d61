// What stands before a property's colon: "item1.TEL;CELL;TYPE=work,voice".

import { markOf, trimBytes } from "../byteText";

export interface Head {
  /** In upper case, without its group. */
  name: string;
  /** Still as bytes. */
  types: string[];
  /** Samsung's label, as bytes in quoted-printable. */
  label?: string;
  encoding?: string;
  charset?: string;
}

export const QUOTED_PRINTABLE = "quoted-printable";
const BARE_ENCODINGS = [QUOTED_PRINTABLE, "base64", "8bit", "7bit"];
const WANTED = ["BEGIN", "END", "VERSION", "FN", "N", "TEL", "EMAIL"];
const CUSTOM = "x-custom(";

export function isWanted(name: string): boolean {
  return WANTED.indexOf(name) >= 0;
}

export function isBase64(head: Head): boolean {
  return head.encoding === "base64" || head.encoding === "b";
}

/** The name of the property that a line would begin. */
export function nameIn(line: string): string {
  const name = line.split(":")[0].split(";")[0].split(".").pop()!;
  // Files that were joined keep their byte-order marks.
  return trimBytes(name.substr(markOf(name).length)).toUpperCase();
}

/** The first `sign` from `start` on that is outside quotes, or -1. */
export function indexOutsideQuotes(text: string, sign: string, start: number): number {
  let found = text.indexOf(sign, start);
  for (let open; (open = text.indexOf('"', start)) >= 0 && open < found;) {
    start = text.indexOf('"', open + 1) + 1;
    if (!start) return -1;
    if (start > found) found = text.indexOf(sign, start);
  }
  return found;
}

function addParameter(head: Head, parameter: string): void {
  // X-CUSTOM(CHARSET=UTF-8,ENCODING=QUOTED-PRINTABLE,=41=42)
  if (parameter.substr(0, CUSTOM.length).toLowerCase() === CUSTOM) {
    head.label = parameter.slice(CUSTOM.length, -1).split(",").pop();
    return;
  }
  const equals = parameter.indexOf("=");
  const value = trimBytes(parameter.substr(equals + 1));
  const word = value.toLowerCase();
  // Version 2.1 leaves a parameter's name out.
  let key = BARE_ENCODINGS.indexOf(word) < 0 ? "type" : "encoding";
  if (equals >= 0) key = trimBytes(parameter.substr(0, equals)).toLowerCase();
  if (key === "encoding") head.encoding = word;
  if (key === "charset") head.charset = word;
  if (key === "pref") head.types.push(key);
  if (key === "type") head.types = head.types.concat(value.split(","));
}

export function parseHead(text: string): Head {
  const head: Head = { name: nameIn(text), types: [] };
  for (let start = text.indexOf(";") + 1; start;) {
    const end = indexOutsideQuotes(text, ";", start);
    const parameter = text.substring(start, end < 0 ? text.length : end);
    addParameter(head, trimBytes(parameter.split('"').join("")));
    start = end + 1;
  }
  return head;
}
