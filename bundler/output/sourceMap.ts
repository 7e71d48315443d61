// Source maps in the standard format, version 3, for the text as a board stores it.

import { encode, SourceMapSegment } from "@jridgewell/sourcemap-codec";
import { Traced } from "../syntax/Traced";

/** The name among a map's sources of all that is the library's. */
export const LIBRARY = "tiny-obex";

export interface SourceMap {
  version: 3;
  sources: string[];
  names: string[];
  mappings: string;
  ignoreList: number[];
}

export const asLibrary = (code: string): Traced =>
  Traced.at(code, { file: LIBRARY, line: 1, column: 1 });

export function sourceMapOf({ code, places }: Traced): SourceMap {
  const sources = [LIBRARY];
  const lines: SourceMapSegment[][] = [[]];
  let lineStart = 0;
  places.forEach((place, at) => {
    if (code[at] === "\n") return void ((lineStart = at + 1), lines.push([]));
    if (at > lineStart && place === places[at - 1]) return;
    if (!place) return void lines.at(-1)!.push([at - lineStart]);
    if (!sources.includes(place.file)) sources.push(place.file);
    const { file, line, column } = place;
    lines.at(-1)!.push([at - lineStart, sources.indexOf(file), line - 1, column - 1]);
  });
  return { version: 3, sources, names: [], mappings: encode(lines), ignoreList: [0] };
}
