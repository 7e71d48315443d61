// Kaluma's parser takes `({ f: r => r })` and `(a, [r => r])` for the parameters of an arrow, and
// fails at the inner one. It reads `(r) => r` there, but terser leaves those brackets out.

import MagicString from "magic-string";
import { eachNode, parseProgram } from "./ast";

export function bracketArrows(code: string): string {
  const result = new MagicString(code);
  eachNode(parseProgram(code), (node) => {
    const values =
      node.type === "Property"
        ? [node.value]
        : node.type === "ArrayExpression"
          ? node.elements
          : [];
    for (const value of values) {
      if (value?.type !== "ArrowFunctionExpression" || value.params[0]?.start !== value.start)
        continue;
      result.appendLeft(value.start, "(").appendRight(value.params[0].end, ")");
    }
  });
  return result.toString();
}
