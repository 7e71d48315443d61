import { Token, tokTypes } from "acorn";
import { parseFor } from "./parse";

/** Two signs that would be read as one token, or open a comment, if they touched. */
const WOULD_JOIN = /^(?:[\w$\\\x80-\uffff]{2}|\+\+|--|\/[/*\w$]|\d\.|\.\w|<!|->)$/;

/**
 * The same tokens on one line, without comments. A minifier would also respell strings, and to
 * Espruino "\xe9" is one byte where "é" is two.
 */
export function oneLine(code: string): string {
  const tokens: Token[] = [];
  const semicolons = new Set<number>();
  parseFor(code, "espruino", { onToken: tokens, onInsertedSemicolon: (at) => semicolons.add(at) });
  let line = "";
  let last = "";
  let previousEnd = 0;
  for (const { type, start, end } of tokens) {
    let text = code.slice(start, end);
    if (type === tokTypes.string || type === tokTypes.template)
      text = text.replace(/\\(?:\r\n|[^])|\r\n?|\n/g, withoutBreak);
    if (!text) continue;
    if (start > previousEnd && WOULD_JOIN.test(last + text[0])) line += " ";
    if (semicolons.has(end)) text += ";";
    line += text;
    last = text.at(-1)!;
    previousEnd = end;
  }
  return line;
}

function withoutBreak(found: string): string {
  if (found[0] !== "\\") return "\\n";
  return /[\r\n]/.test(found) ? "" : found;
}

/** The line breaks of `text`, to stand in its place. */
export const breaksOf = (text: string): string => text.replace(/[^\r\n]/g, "");
