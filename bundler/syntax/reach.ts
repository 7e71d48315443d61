// Espruino reads code only as it runs it, so a fault is certain only where it is sure to arrive.

import { AnyNode } from "acorn";
import { recursive } from "acorn-walk";
import { isFunction, statementsOf } from "./ast";
import { Tree } from "./Tree";

function mayLeave(statement: AnyNode): boolean {
  let found = false;
  const note = (): void => void (found = true);
  recursive(statement, undefined, {
    Function() {},
    ReturnStatement: note,
    ThrowStatement: note,
    BreakStatement: note,
    ContinueStatement: note,
  });
  return found;
}

/** Whether `parent` can run without `child`, or catches what `child` throws. */
function isOptional(child: AnyNode, parent: AnyNode): boolean {
  switch (parent.type) {
    case "IfStatement":
    case "ConditionalExpression":
    case "WhileStatement":
      return child !== parent.test;
    case "ForStatement":
      return child !== parent.init && child !== parent.test;
    case "ForInStatement":
    case "ForOfStatement":
      return child === parent.body;
    case "LogicalExpression":
      return child === parent.right;
    case "SwitchStatement":
      return child !== parent.discriminant;
    case "TryStatement":
      return !!parent.handler && child !== parent.finalizer;
    default:
      return statementsOf(parent).some((other) => other.end <= child.start && mayLeave(other));
  }
}

/** The function or program whose every run comes to `node`, if there is one. */
export function alwaysRunBy(tree: Tree, node: AnyNode): AnyNode | undefined {
  for (const [child, parent] of tree.climb(node)) {
    if (isFunction(parent) && child === (parent as { body: AnyNode }).body) return parent;
    if (isOptional(child, parent)) return undefined;
  }
  return tree.program;
}

/**
 * Whether `node` lies on the unconditional path of the program, or of a function that such a path
 * calls or hands over as a callback. `onInit` and a module's exported functions count as called.
 */
export function isSureToRun(tree: Tree, node: AnyNode, seen = new Set<AnyNode>()): boolean {
  const owner = alwaysRunBy(tree, node);
  if (!owner || seen.has(owner)) return false;
  if (owner === tree.program) return true;
  seen.add(owner);
  const parent = tree.parentOf(owner);
  const declaration = parent.type === "VariableDeclarator" ? parent : owner;
  const statement = declaration === owner ? owner : tree.parentOf(parent);
  if (tree.parentOf(statement).type.startsWith("Export")) return true;
  const variable = tree.scopes
    .flatMap(({ variables }) => variables)
    .find(({ defs }) => defs.at(-1)?.node === declaration && defs[0].type !== "Parameter");
  if (variable?.name === "onInit" && variable.scope === tree.scopes[0]) return true;
  const mentions = variable?.references.map(({ identifier }) => identifier as AnyNode) ?? [];
  return [owner, ...mentions].some(
    (use) => /^(Call|New)Exp/.test(tree.parentOf(use)?.type ?? "") && isSureToRun(tree, use, seen),
  );
}
