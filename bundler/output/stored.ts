import { Piece, spell } from "../syntax/Traced";
import { toTokens } from "./tokens";

/** From 2v26 on, traces do not count a first line that has these letters, however far apart. */
export function uncountedFrom(line: string): number | undefined {
  let at = 0;
  for (const letter of "Modules.addCached") if (!(at = line.indexOf(letter, at) + 1)) return;
  return at;
}

/** Moves a line break to the front, from the first place that can spare one. */
function withCountedLines(pieces: Piece[]): Piece[] {
  if (!uncountedFrom(spell(pieces).split("\n", 1)[0])) return pieces;
  const spare = pieces.find(([text], at) => text[0] === "\n" && /^[;,{]$/.test(pieces[at - 1][0]));
  if (spare) spare[0] = spare[0].slice(1);
  return [["\n", 0], ...pieces];
}

export function piecesToStore(code: string): Piece[] {
  try {
    const pieces = toTokens(code);
    // Storage cannot hold an empty file.
    return pieces.length ? withCountedLines(pieces) : [[" ", 0]];
  } catch {
    // It was forced past the check, and only Espruino may be able to read it.
    return [...code].map((sign, at) => [sign, at]);
  }
}

/** Code as it goes into Espruino's Storage. It takes and gives byte strings. */
export const asStored = (code: string): string => spell(piecesToStore(code));
