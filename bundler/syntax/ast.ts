import { AnyNode, Identifier } from "acorn";

export const isFunction = (node: AnyNode): boolean => node.type.includes("Function");
export const isLoop = (node: AnyNode): boolean => /^(For|While|DoWhile)/.test(node.type);

export const contains = (outer: AnyNode, inner: AnyNode): boolean =>
  outer.start <= inner.start && inner.end <= outer.end;

/** The identifier by which `node` names a property, if it does. */
export function propertyOf(node: AnyNode): Identifier | undefined {
  const name =
    node.type === "MemberExpression" ? node.property : node.type === "Property" ? node.key : null;
  return name?.type === "Identifier" && !(node as { computed: boolean }).computed
    ? name
    : undefined;
}

/** The name of the property that `node` reads, if it is written out. */
export function memberName(node: AnyNode): string | undefined {
  return node.type === "MemberExpression" ? propertyOf(node)?.name : undefined;
}

/** The statements that stand directly in `node`. */
export function statementsOf(node: AnyNode): AnyNode[] {
  if (node.type === "SwitchCase") return node.consequent;
  return node.type === "Program" || node.type === "BlockStatement" ? node.body : [];
}

/** Whether evaluating `node` does nothing but read. */
export function isPlain(node: AnyNode): boolean {
  if (node.type === "MemberExpression") return !node.computed && isPlain(node.object);
  return ["Identifier", "ThisExpression", "Literal"].includes(node.type);
}

/** Where an item of a list ends, with its comma if it has one. */
export function endWithComma(item: AnyNode, code: string): number {
  const comma = /(\s|\/\*.*?\*\/)*,/y;
  comma.lastIndex = item.end;
  return comma.test(code) ? comma.lastIndex : item.end;
}
