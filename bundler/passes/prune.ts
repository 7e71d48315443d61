// A property that nothing sets is always undefined, and one that nothing reads need not be set.
// Saying so lets the options, roles and hooks that a program does not use drop out.

import { AnyNode } from "acorn";
import { Reference } from "eslint-scope";
import MagicString from "magic-string";
import { endWithComma, isPlain, propertyOf } from "../syntax/ast";
import { Exposed, isQualified } from "./marks";
import { Tree } from "../syntax/Tree";

interface Store {
  name: string;
  node: AnyNode;
  value: AnyNode;
}

function isUndefined(node: AnyNode): boolean {
  if (node.type === "AssignmentExpression") return node.operator === "=" && isUndefined(node.right);
  return node.type === "Identifier" && node.name === "undefined";
}

function storeAt(node: AnyNode): Store | undefined {
  const [target, value] =
    node.type === "Property"
      ? [node, node.value]
      : node.type === "AssignmentExpression" && node.operator === "=" && isPlain(node.left)
        ? [node.left, node.right]
        : [];
  const name = target && propertyOf(target)?.name;
  return isQualified(name) ? { name, node, value: value! } : undefined;
}

const isUnsetBy = (write: Reference): boolean =>
  write.isWriteOnly() && !write.partial && isUndefined(write.writeExpr as AnyNode);

/** The same for variables: one that is given nothing else is always undefined. */
export function pruneVariables(code: string): string {
  const tree = Tree.of(code);
  const result = new MagicString(code);
  for (const { defs, references } of tree.scopes.flatMap((scope) => scope.variables)) {
    const isUnset = references.every((one) => !one.isWrite() || isUnsetBy(one));
    if (defs.length !== 1 || defs[0].type !== "Variable" || !isUnset) continue;
    for (const one of references.filter((use) => use.isRead()))
      result.update(...one.identifier.range!, "undefined");
  }
  return result.toString();
}

export function pruneProperties(code: string, exposed: Exposed): string {
  const { nodes } = Tree.of(code);
  const stores = nodes.flatMap((node) => storeAt(node) ?? []);
  const targets = new Set(stores.map(({ node }) => (node as { left?: AnyNode }).left));
  const set = new Set<string | undefined>(exposed.kept);
  for (const { name, value } of stores) {
    // Handing a property on under its own name gives it no value that it did not have.
    if (!isUndefined(value) && propertyOf(value)?.name !== name) set.add(name);
  }
  for (const node of nodes) {
    if (node.type === "UpdateExpression") set.add(propertyOf(node.argument)?.name);
    if (node.type === "AssignmentExpression" && !targets.has(node.left))
      set.add(propertyOf(node.left)?.name);
  }

  const result = new MagicString(code);
  const read = new Set(exposed.kept);
  const unset: AnyNode[] = [];
  for (const node of nodes) {
    const name = node.type === "MemberExpression" && !targets.has(node) && propertyOf(node)?.name;
    if (!name || !isQualified(name)) continue;
    if (set.has(name) || !isPlain(node)) read.add(name);
    else unset.push(node);
  }
  // Inner nodes come first, so an outer edit replaces theirs.
  for (const node of unset) result.overwrite(node.start, node.end, "undefined");
  for (const { name, node, value } of stores) {
    if (read.has(name)) continue;
    if (node.type !== "Property") result.remove(node.start, code.indexOf("=", node.start) + 1);
    else if (isPlain(value) || value.type === "FunctionExpression")
      result.remove(node.start, endWithComma(node, code));
  }
  return result.toString();
}
