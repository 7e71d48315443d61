// Keeps terser's hands off the functions that are marked @hot or @flat.

import { AnyNode } from "acorn";
import MagicString from "magic-string";
import { isFunction } from "../syntax/ast";
import { BoardName } from "../boards";
import { directiveOf, isHot, isWarm } from "./marks";
import { Tree } from "../syntax/Tree";

/** Whether terser can copy this function into its caller without making a function there. */
function isStraight(node: AnyNode): boolean {
  if (node.type !== "FunctionDeclaration" || isHot(node)) return false;
  return node.body.body.every(
    ({ type }) => type === "ExpressionStatement" || type === "ReturnStatement",
  );
}

/** A function that is written into a hot one would be made, or skipped, at each call. */
function keepCallsOut(tree: Tree, result: MagicString): void {
  for (const variable of tree.scopes.flatMap((scope) => scope.variables)) {
    const [definition] = variable.defs;
    if (definition?.type !== "FunctionName" && tree.top.get(variable.name) !== variable) continue;
    const declaration = definition.node;
    for (const use of isStraight(declaration) ? [] : tree.usesOf(variable)) {
      const call = tree.callOf(use);
      if (call && [declaration, ...tree.ancestorsOf(use)].some(isHot))
        result.prependRight(call.start, "/*@__NOINLINE__*/");
    }
  }
}

/**
 * terser saves bytes by folding statements into one expression, which on Espruino takes more of the
 * C stack and is slower to skip. It folds nothing across a `debugger`, and those go at the end.
 */
function keepAsWritten(tree: Tree, result: MagicString, fence: boolean): void {
  for (const node of tree.nodes) {
    const directive = directiveOf(node);
    if (directive) result.remove(directive.start, directive.end);
    const parent = tree.parentOf(node);
    const isBranch = parent?.type === "IfStatement" && parent.test !== node;
    if (!fence || (!isBranch && parent?.type !== "BlockStatement")) continue;
    const owner = tree.ancestorsOf(node).find(isFunction);
    if (!owner || !directiveOf(owner) || node === directiveOf(owner) || isFunction(node)) continue;
    if (isWarm(owner)) continue;
    if (isBranch) result.appendLeft(node.start, "{").prependRight(node.end, "}");
    result.appendLeft(node.start, "debugger;");
  }
}

export function fenceMarked(tree: Tree, board: BoardName): string {
  const result = new MagicString(tree.code);
  keepCallsOut(tree, result);
  keepAsWritten(tree, result, board === "espruino");
  return result.toString();
}
