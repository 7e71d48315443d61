import { AnyNode, Identifier, parse, Program } from "acorn";
import { full } from "acorn-walk";
import { analyze, Scope } from "eslint-scope";

export function parseProgram(code: string): Program {
  return parse(code, {
    ecmaVersion: "latest",
    sourceType: "script",
    ranges: true,
    locations: true,
  });
}

/** The global scope, the top level, and all within. */
export function scopesOf(program: Program): Scope[] {
  // As a module, so that references to top-level names are resolved too, and `eval` hides none.
  const options = { ecmaVersion: 2022, sourceType: "module", ignoreEval: true } as const;
  return analyze(program as never, options).scopes;
}

export const isFunction = (node: AnyNode): boolean => node.type.includes("Function");
export const isLoop = (node: AnyNode): boolean => /^(For|While|DoWhile)/.test(node.type);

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

/** Where an item of a list ends, with its comma if it has one. */
export function endWithComma(item: AnyNode, code: string): number {
  const comma = /(\s|\/\*.*?\*\/)*,/y;
  comma.lastIndex = item.end;
  return comma.test(code) ? comma.lastIndex : item.end;
}
