// Arrow functions for Kaluma, where a program costs as much heap as it has text.

import { AnyNode } from "acorn";
import MagicString from "magic-string";
import { propertyOf } from "../syntax/ast";
import { Tree } from "../syntax/Tree";

/**
 * Assigns the top-level functions to their names, so that terser can make arrows of them.
 * @param code begins by declaring all its top-level names
 */
export function assignFunctions(code: string): string {
  const tree = Tree.of(code);
  const result = new MagicString(code);
  const isAsClass = (use: AnyNode): boolean =>
    tree.callOf(use)?.type === "NewExpression" ||
    propertyOf(tree.parentOf(use))?.name === "prototype";
  const [names, ...rest] = tree.program.body;
  for (const node of rest) {
    if (node.type !== "FunctionDeclaration") continue;
    if (tree.usesOf(tree.top.get(node.id.name)!).some(isAsClass)) continue;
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
  const tree = Tree.of(code);
  const result = new MagicString(code);
  for (const node of tree.nodes) {
    if (node.type !== "ArrowFunctionExpression" || code[node.start] === "(") continue;
    if (!/^(Property|ArrayExpression)$/.test(tree.parentOf(node).type)) continue;
    result.appendLeft(node.start, "(").appendLeft(node.params[0].end, ")");
  }
  return result.toString();
}
