import { AnyNode, Identifier, parse, Program } from "acorn";
import { full } from "acorn-walk";

export function parseProgram(code: string): Program {
  return parse(code, {
    ecmaVersion: "latest",
    sourceType: "script",
    ranges: true,
    locations: true,
  });
}

/** The identifier by which `node` names a property, if it does. */
export function propertyOf(node: AnyNode): Identifier | undefined {
  const name =
    node.type === "MemberExpression" ? node.property : node.type === "Property" ? node.key : null;
  return name?.type === "Identifier" && !(node as { computed: boolean }).computed
    ? name
    : undefined;
}

/** Whether evaluating `node` does nothing but read. */
export function isPlain(node: AnyNode): boolean {
  if (node.type === "MemberExpression") return !node.computed && isPlain(node.object);
  return ["Identifier", "ThisExpression", "Literal"].includes(node.type);
}

export function eachNode(root: AnyNode, visit: (node: AnyNode) => void): void {
  full(root, (node) => {
    visit(node as AnyNode);
    // The walker passes over the properties of a pattern.
    if (node.type === "ObjectPattern") node.properties.forEach(visit);
  });
}

/** Where a property of an object literal ends, with its comma if it has one. */
export function endWithComma(property: AnyNode, code: string): number {
  const comma = /(\s|\/\*.*?\*\/)*,/y;
  comma.lastIndex = property.end;
  return comma.test(code) ? comma.lastIndex : property.end;
}
