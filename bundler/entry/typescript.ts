import { full } from "acorn-walk";
import { transform } from "sucrase";
import { parseFor, positionOf } from "../syntax/parse";
import { Edit, overwrite, Traced } from "../syntax/Traced";

const NAMESPACE = /^[ \t]*(?:export\s+)?(?:namespace|module)\s+[\w$.]+\s*\{/m;

/** `size: number;` only declares a type, and Espruino cannot parse the `size;` that is left. */
function withoutBareFields(code: string): string {
  const edits: Edit[] = [];
  full(parseFor(code, "espruino").program, (node) => {
    if (node.type === "PropertyDefinition" && !node.value && node.key.type === "Identifier")
      edits.push(overwrite(code, node, " "));
  });
  return Traced.at(code).edit(edits).code;
}

/** JavaScript with the same lines. Types are not checked. */
export function stripTypes(typed: string, name: string): string {
  let code: string;
  try {
    code = transform(typed, { transforms: ["typescript"], disableESTransforms: true }).code;
  } catch (error) {
    const { message, loc } = error as Error & { loc?: { line: number } };
    const text = message.replace(/ \(\d+:\d+\)$/, "");
    throw new Error(`${name}:${loc?.line ?? 1} ${text}`, { cause: error });
  }
  // Sucrase drops a namespace with all its code. One in a comment or a string is still there.
  for (const { 0: opening, index } of typed.matchAll(new RegExp(NAMESPACE, "gm"))) {
    const { line } = positionOf(typed, index);
    if (
      !code.includes(opening) &&
      /\b(function|const|let|var|class|enum)\b/.test(bodyAt(typed, index))
    )
      throw new Error(
        `${name}:${line} a namespace cannot hold code here: make it a file of its own`,
      );
  }
  try {
    return withoutBareFields(code);
  } catch {
    // The check says where it does not parse.
    return code;
  }
}

/** From `start` to the brace that closes the first one. */
function bodyAt(text: string, start: number): string {
  let depth = 0;
  for (let at = start; at < text.length; at++) {
    if (text[at] === "{") depth++;
    if (text[at] === "}" && --depth === 0) return text.slice(start, at);
  }
  return text.slice(start);
}
