// Puts the maker's own files and lines into the stack traces that a board prints.

import { decodedMappings, TraceMap } from "@jridgewell/trace-mapping";
import { LIBRARY, SourceMap } from "./sourceMap";

const IN_LIBRARY = `the ${LIBRARY} library`;

/** The program, or one of the library's modules. */
const FILE = String.raw`(?<file>\.bootcde|obex(?:-[a-z]+)?)`;
/** Espruino goes on with the stored text of that line, and a caret under it. */
const EXCERPT = String.raw`(?:\r?\n.*\r?\n *\^(?=\r?\n))?`;

/** Of a function that has none, Espruino gives the first 63 characters. */
const NAME = String.raw`(?<name>(?:(?!\n +at )[^]){1,64}?)`;

const FRAMES = [
  // Espruino from 2v26 on, before that, and Kaluma.
  String.raw`(?<= at )(?:${NAME} \()?${FILE}:(?<line>\d+):(?<column>\d+)\)?${EXCERPT}`,
  String.raw`line (?<line>\d+) col (?<column>\d+) in ${FILE}${EXCERPT}`,
  String.raw`<anonymous>:(?<line>\d+)`,
].map((pattern) => new RegExp(pattern, "g"));
/** Kaluma knows no line in an arrow function without braces. */
const LINELESS = /^.* at <anonymous>:0\r?\n/gm;
const REPEATED = new RegExp(String.raw`^(.* ${IN_LIBRARY}\r?\n)\1+`, "gm");

/** Without a column, the line's first place counts. */
function placeIn(map: TraceMap, line: number, column?: number): string | undefined {
  const segments = (decodedMappings(map)[line - 1] ?? []).filter(({ length }) => length > 1);
  const segment = segments.findLast(([start]) => start < (column ?? 0)) ?? segments[0];
  if (!segment) return undefined;
  const source = map.sources[segment[1]!];
  return source === LIBRARY ? IN_LIBRARY : `${source}:${segment[2]! + 1}`;
}

/** A function for any text from the board. What is no frame of this program stays as it is. */
export function translator(sourceMap: SourceMap): (text: string) => string {
  const map = new TraceMap(sourceMap);
  const translate = (frame: string, ...rest: unknown[]): string => {
    const { name, file = ".bootcde", line, column } = rest.at(-1) as Record<string, string>;
    const place =
      file === ".bootcde" ? placeIn(map, +line, column ? +column : undefined) : IN_LIBRARY;
    const isTelling = place !== IN_LIBRARY && /^[a-z_$][\w$]*$/i.test(name ?? "");
    return place && isTelling ? `${name} (${place})` : (place ?? frame);
  };
  return (text) =>
    FRAMES.reduce((result, frames) => result.replace(frames, translate), text)
      .replace(LINELESS, "")
      .replace(REPEATED, "$1");
}
