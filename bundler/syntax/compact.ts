import { Token, tokTypes } from "acorn";
import { parseFor } from "./parse";
import { Piece, Traced } from "./Traced";

/** Two signs that would be read as one token, or open a comment, if they touched. */
const WOULD_JOIN = /^(?:[\w$\\\x80-\uffff]{2}|\+\+|--|\/[/*\w$]|\d\.|\.\w|<!|->)$/;

/**
 * The same tokens without comments and spaces, on one line unless `keepLines`. A minifier would
 * also respell strings, and to Espruino "\xe9" is one byte where "é" is two.
 */
export function compact(source: Traced, keepLines = false): Traced {
  const { code } = source;
  const tokens: Token[] = [];
  const semicolons = new Set<number>();
  parseFor(code, "espruino", { onToken: tokens, onInsertedSemicolon: (at) => semicolons.add(at) });
  const pieces: Piece[] = [];
  let last = "";
  let previousEnd = 0;
  for (const { type, start, end } of tokens) {
    let text = code.slice(start, end);
    if (type === tokTypes.string || type === tokTypes.template)
      text = text.replace(/\\(?:\r\n|[^])|\r\n?|\n/g, withoutBreak);
    if (!text) continue;
    const gap = code.slice(previousEnd, start);
    if (keepLines && gap.includes("\n")) pieces.push(["\n", previousEnd - 1]);
    else if (gap && WOULD_JOIN.test(last + text[0])) text = " " + text;
    if (semicolons.has(end)) text += ";";
    pieces.push([text, start]);
    last = text.at(-1)!;
    previousEnd = end;
  }
  return source.respell(pieces);
}

function withoutBreak(found: string): string {
  if (found[0] !== "\\") return "\\n";
  return /[\r\n]/.test(found) ? "" : found;
}
