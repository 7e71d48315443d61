import MagicString from "magic-string";
import { parseProgram } from "./ast";

/** Declares `names` first, in this order, and takes their bare declarations out further down. */
export function declareFirst(code: string, names: string[]): string {
  if (!names.length) return code;
  const result = new MagicString(code);
  for (const node of parseProgram(code).body) {
    if (node.type !== "VariableDeclaration") continue;
    const kept = node.declarations
      .filter(({ id, init }) => init || id.type !== "Identifier" || !names.includes(id.name))
      .map(({ start, end }) => code.slice(start, end));
    result.update(node.start, node.end, kept.length ? `var ${kept};` : ";");
  }
  return `var ${names};${result}`;
}
