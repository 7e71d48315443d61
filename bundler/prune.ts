// In a firmware file, all code is known. A property that nothing sets is always undefined, and
// one that nothing reads need not be set. Saying so lets unused options and hooks drop out.

import { AnyNode } from "acorn";
import MagicString from "magic-string";
import { eachNode, isPlain, parseProgram, propertyOf } from "./ast";

function isUndefined(node: AnyNode): boolean {
  if (node.type === "AssignmentExpression") return node.operator === "=" && isUndefined(node.right);
  return node.type === "Identifier" && node.name === "undefined";
}

/** @param keep the properties of the runtime, which it sets and reads unseen */
export function pruneProperties(code: string, keep: string[]): string {
  const program = parseProgram(code);
  const set = new Set(keep);
  const read = new Set(keep);
  const targets = new Set<AnyNode>();
  const stores: { name: string; node: AnyNode; value: AnyNode }[] = [];
  eachNode(program, (node) => {
    if (node.type === "UpdateExpression") set.add(propertyOf(node.argument)?.name ?? "");
    if (node.type === "ObjectExpression") {
      for (const property of node.properties) {
        const name = propertyOf(property)?.name;
        if (name && property.type === "Property")
          stores.push({ name, node: property, value: property.value });
      }
    }
    if (node.type !== "AssignmentExpression") return;
    const name = propertyOf(node.left)?.name;
    if (name && node.operator !== "=") set.add(name);
    else if (name) {
      targets.add(node.left);
      stores.push({ name, node, value: node.right });
    }
  });
  for (const { name, value } of stores) if (!isUndefined(value)) set.add(name);

  const result = new MagicString(code);
  eachNode(program, (node) => {
    const name = node.type === "MemberExpression" && !targets.has(node) && propertyOf(node)?.name;
    if (!name) return;
    read.add(name);
    if (!set.has(name) && isPlain(node)) result.overwrite(node.start, node.end, "undefined");
  });
  // The two edits could overlap, so the second waits for the next round.
  if (result.hasChanged()) return result.toString();
  for (const { name, node, value } of stores) {
    if (read.has(name)) continue;
    if (
      node.type === "AssignmentExpression" &&
      isPlain(node.left) &&
      isPlain(value.type === "AssignmentExpression" ? value.left : value)
    ) {
      result.remove(node.start, value.start);
    } else if (
      node.type === "Property" &&
      (isPlain(value) || value.type === "FunctionExpression")
    ) {
      result.remove(node.start, node.end + (code[node.end] === "," ? 1 : 0));
    }
  }
  return result.toString();
}
