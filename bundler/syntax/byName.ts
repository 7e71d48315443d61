// Code can reach a variable without a reference that a scope would show.

import { AnyNode } from "acorn";
import { Variable } from "eslint-scope";
import { memberName } from "./ast";
import { requiredBy } from "./requires";
import { Tree } from "./Tree";

/** The texts of a program's strings, but for the names of the modules that it asks for. */
export function stringsOf(tree: Tree): string[] {
  return tree.nodes.flatMap((node) => {
    const text = node.type === "TemplateElement" ? node.value.raw : (node as { value?: 0 }).value;
    if (typeof text !== "string") return [];
    const parent = tree.parentOf(node);
    return "source" in parent || requiredBy(parent, tree) ? [] : [text];
  });
}

export const hasEval = (tree: Tree): boolean =>
  tree.globalUses.some(({ identifier }) => identifier.name === "eval");

export function isGlobalObject(node: AnyNode, tree: Tree): boolean {
  if (node.type === "ThisExpression")
    return !tree.ancestorsOf(node).some(({ type }) => /^(Function|Class)/.test(type));
  return node.type === "Identifier" && /^global(This)?$/.test(node.name) && !tree.variableAt(node);
}

/** Then any object may be the global one. */
const hasGlobalAlias = (tree: Tree): boolean =>
  tree.nodes.some(
    (node) => isGlobalObject(node, tree) && /Declarator|Assign/.test(tree.parentOf(node).type),
  );

/** Whether the program may come to a variable by `eval` or, if it is global, by a string or the global object. */
export function mayReachByName(tree: Tree, variable: Variable): boolean {
  const { name } = variable;
  if (tree.top.get(name) !== variable) return hasEval(tree);
  // Before a word, a colon or a hyphen it is no code.
  const asCode = new RegExp(`(?<![\\w$-])${name.replaceAll("$", "\\$")}(?![\\w$]|\\s*[\\w:-])`);
  return (
    tree.globalUses.some(({ identifier }) => /^(eval|Function)$/.test(identifier.name)) ||
    stringsOf(tree).some((text) => asCode.test(text)) ||
    tree.nodes.some((node) => {
      if (node.type !== "MemberExpression") return false;
      if (!node.computed && memberName(node) !== name) return false;
      if (isGlobalObject(node.object, tree)) return node.property.type !== "Literal";
      return !node.computed && hasGlobalAlias(tree);
    })
  );
}
