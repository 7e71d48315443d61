// Rollup writes for standard engines. This mends what Espruino would take otherwise.

import MagicString from "magic-string";
import { hoistAll } from "../passes/hoisting";
import { Tree } from "../syntax/Tree";

export function forEspruino(code: string): string {
  const result = new MagicString(code);
  for (const node of new Tree(code).nodes) {
    // What is left of `var unused = sensor.value`. Espruino calls a getter only if its value is used.
    if (node.type === "ExpressionStatement" && node.expression.type === "MemberExpression")
      result.appendRight(node.start, "!");
    // A namespace object begins so, and Espruino cannot look a name up in it.
    if (node.type === "ObjectExpression" && node.properties.length) {
      const [first, second] = node.properties;
      if (/^__proto__:\s*null$/.test(code.slice(first.start, first.end)))
        result.remove(first.start, second?.start ?? node.end - 1);
    }
  }
  return hoistAll(result.toString());
}
