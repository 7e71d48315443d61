// Arrow functions for Kaluma, where a program costs as much heap as it has text.

import { AnyNode } from "acorn";
import MagicString from "magic-string";
import { propertyOf } from "../ast";
import { Script } from "../Script";

/**
 * Assigns the top-level functions to their names, so that terser can make arrows of them.
 * @param code begins by declaring all its top-level names
 */
export function assignFunctions(code: string): string {
  const script = new Script(code);
  const result = new MagicString(code);
  const isAsClass = (use: AnyNode): boolean =>
    script.callOf(use)?.type === "NewExpression" ||
    propertyOf(script.parentOf(use))?.name === "prototype";
  const [names, ...rest] = script.program.body;
  for (const node of rest) {
    if (node.type !== "FunctionDeclaration") continue;
    if (script.usesOf(script.top.get(node.id.name)!).some(isAsClass)) continue;
    result.appendLeft(names.end, `${node.id.name}=function${code.slice(node.id.end, node.end)};`);
    result.overwrite(node.start, node.end, ";", { contentOnly: true });
  }
  return result.toString();
}

/**
 * Kaluma's parser takes an object or array in brackets for an arrow's parameters, and then stumbles
 * over an `x => …` in it. It reads `(x) => …` there.
 */
export function bracketParameters(code: string): string {
  const script = new Script(code);
  const result = new MagicString(code);
  for (const node of script.nodes) {
    if (node.type !== "ArrowFunctionExpression" || code[node.start] === "(") continue;
    if (!/^(Property|ArrayExpression)$/.test(script.parentOf(node).type)) continue;
    result.appendLeft(node.start, "(").appendLeft(node.params[0].end, ")");
  }
  return result.toString();
}
