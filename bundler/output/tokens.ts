// Espruino's lexer takes a byte above 127 for a keyword or an operator. Code that is stored so is
// a quarter smaller. The numbers are frozen, since the Web IDE writes them too.

import { tokenizer, tokTypes } from "acorn";
import { Piece, spell } from "../syntax/Traced";

const FIRST = 138;
const SPELLINGS = (
  "== === != !== <= << <<= >= >> >>> >>= >>>= += -= ++ -- *= /= %= &= && |= || ^= => " +
  "if else do while for break continue function return var let const this throw try catch " +
  "finally true false null undefined new in instanceof switch case default delete typeof void " +
  "debugger class extends super static of"
).split(" ");
const TOKENS = new Map(SPELLINGS.map((text, index) => [text, String.fromCharCode(FIRST + index)]));
/** The minifier's ways of writing these are longer, and slower, than their tokens. */
const IDIOMS: Record<string, string | undefined> = {
  "void 0": "undefined",
  "!0": "true",
  "!1": "false",
};
/** What binds tighter than the operator of such an idiom. */
const POSTFIX = /^([.[(`]|\?\.|\*\*)/;

const isWordy = (sign: string): boolean => /[\w$]/.test(sign);
/** Two of these side by side could be read as one operator, or as a comment. */
const isOperator = (sign: string): boolean => /[-+*/<>=&|?.]/.test(sign);

/** Whether two tokens need a space between them. */
function wouldJoin(left: string, right: string): boolean {
  const [end, start] = [left.slice(-1), right[0]];
  const endsNumber = start === "." && /^\.?\d/.test(left);
  return (
    endsNumber || end + start === "!=" || [isWordy, isOperator].some((is) => is(end) && is(start))
  );
}

/** The texts of the tokens, with a template as one, and the line ends before each. */
function split(code: string): { text: string; gap: string; start: number }[] {
  const pieces = [];
  /** The open backquotes, and the braces inside them. */
  const open: string[] = [];
  let start = 0;
  let end = 0;
  for (const token of tokenizer(code, { ecmaVersion: "latest" })) {
    if (!open.length) start = token.start;
    if (token.type === tokTypes.backQuote && open.at(-1) === "`") open.pop();
    else if (token.type === tokTypes.backQuote) open.push("`");
    else if (open.length && token.type.label.endsWith("{")) open.push("{");
    else if (open.length && token.type === tokTypes.braceR) open.pop();
    if (open.length) continue;
    pieces.push({ start, gap: code.slice(end, start), text: code.slice(start, (end = token.end)) });
  }
  return pieces;
}

/** Drops comments and spaces, and keeps the lines. It takes and gives byte strings. */
export function toTokens(code: string): Piece[] {
  const pieces = split(code);
  const result: Piece[] = [];
  let last = "";
  for (let at = 0; at < pieces.length; at++) {
    const { gap, start } = pieces[at];
    let { text } = pieces[at];
    const [next, after] = [pieces[at + 1], pieces[at + 2]];
    const idiom = (text === "!" || text === "void") && next && IDIOMS[text + next.gap + next.text];
    if (idiom && !POSTFIX.test(after?.text ?? "")) [text, at] = [idiom, at + 1];
    text = TOKENS.get(text) ?? text;
    const space = gap && (gap.replace(/[^\n]/g, "") || (wouldJoin(last, text) ? " " : ""));
    if (space) result.push([space, start - gap.length]);
    result.push([(last = text), start]);
  }
  return result;
}

export const tokenise = (code: string): string => spell(toTokens(code));

const STRING = /"(\\[^]|[^"\\])*"|'(\\[^]|[^'\\])*'/y;

/** A string or a template that begins at `start`, with the templates inside it. */
function quotedAt(code: string, start: number): string | undefined {
  STRING.lastIndex = start;
  if (code[start] !== "`") return STRING.exec(code)?.[0];
  let braces = 0;
  for (let at = start + 1; at < code.length; at++) {
    const sign = code[at];
    if (sign === "\\") at++;
    else if (!braces && sign === "`") return code.slice(start, at + 1);
    else if (!braces && sign === "$" && code[at + 1] === "{") [braces, at] = [1, at + 1];
    else if (braces && /[{}]/.test(sign)) braces += sign === "{" ? 1 : -1;
    else if (braces) at += (quotedAt(code, at) ?? sign).length - 1;
  }
  return undefined;
}

export const detokenise = (code: string): string => spell(fromTokens(code));

/** Text that means the same, for a parser that is not Espruino's. Plain text comes back as it is. */
export function fromTokens(code: string): Piece[] {
  const result: Piece[] = [];
  /** Whether a slash here would divide, and not begin a regular expression. */
  let afterValue = false;
  function take(pattern: RegExp, at: number): string | undefined {
    pattern.lastIndex = at;
    return pattern.test(code) ? code.slice(at, pattern.lastIndex) : undefined;
  }
  const [word, comment, regex] = [/[\w$]+/y, /\s+|\/\/.*|\/\*[^]*?\*\//y, /\/(\\.|[^/\\\n])+\//y];
  for (let at = 0; at < code.length;) {
    const byte = code.charCodeAt(at);
    const spelling = byte >= FIRST && SPELLINGS[byte - FIRST];
    const blank = !spelling && take(comment, at);
    const literal: string | false | undefined =
      !spelling && !blank && (quotedAt(code, at) ?? (!afterValue && take(regex, at)));
    const text: string = spelling ? code[at] : blank || literal || take(word, at) || code[at];
    result.push([spelling ? ` ${spelling} ` : text, at]);
    at += text.length;
    if (blank) continue;
    const meant = spelling || text;
    const keyword = TOKENS.has(meant) && !/^(this|true|false|null|undefined|\+\+|--)$/.test(meant);
    afterValue = !!literal || (!keyword && /[\w$)\]]$|^(\+\+|--)$/.test(meant));
  }
  return result;
}
