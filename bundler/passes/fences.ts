// Keeps terser's hands off the functions that are marked @hot or @flat.

import { AnyNode } from "acorn";
import MagicString from "magic-string";
import { isFunction } from "../ast";
import { BoardName } from "../boards";
import { directiveOf, isHot } from "../marks";
import { Script } from "../Script";

/** Whether terser can copy this function into its caller without making a function there. */
function isStraight(node: AnyNode): boolean {
  if (node.type !== "FunctionDeclaration" || isHot(node)) return false;
  return node.body.body.every(
    ({ type }) => type === "ExpressionStatement" || type === "ReturnStatement",
  );
}

/** A function that is written into a hot one would be made, or skipped, at each call. */
function keepCallsOut(script: Script, result: MagicString): void {
  for (const variable of script.scopes.flatMap((scope) => scope.variables)) {
    const [definition] = variable.defs;
    if (definition?.type !== "FunctionName" && script.top.get(variable.name) !== variable) continue;
    const declaration = definition.node;
    for (const use of isStraight(declaration) ? [] : script.usesOf(variable)) {
      const call = script.callOf(use);
      if (call && [declaration, ...script.ancestorsOf(use)].some(isHot))
        result.prependRight(call.start, "/*@__NOINLINE__*/");
    }
  }
}

/**
 * terser saves bytes by folding statements into one expression, which on Espruino takes more of the
 * C stack and is slower to skip. It folds nothing across a `debugger`, and those go at the end.
 */
function keepAsWritten(script: Script, result: MagicString, fence: boolean): void {
  for (const node of script.nodes) {
    const directive = directiveOf(node);
    if (directive) result.remove(directive.start, directive.end);
    const parent = script.parentOf(node);
    const isBranch = parent?.type === "IfStatement" && parent.test !== node;
    if (!fence || (!isBranch && parent?.type !== "BlockStatement")) continue;
    const owner = script.ancestorsOf(node).find(isFunction);
    if (!owner || !directiveOf(owner) || node === directiveOf(owner) || isFunction(node)) continue;
    if (isBranch) result.appendLeft(node.start, "{").prependRight(node.end, "}");
    result.appendLeft(node.start, "debugger;");
  }
}

export function fenceMarked(script: Script, board: BoardName): string {
  const result = new MagicString(script.code);
  keepCallsOut(script, result);
  keepAsWritten(script, result, board === "espruino");
  return result.toString();
}
