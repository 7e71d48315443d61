import { AnyNode, Identifier, MemberExpression, parse, Program, Property } from "acorn";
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

export interface ClassMember {
  owner: string;
  /** "prototype", or the name of a static. */
  member: string;
  methods: Property[];
}

/** Recognises the statements that steps/flatten-classes.mjs marks as the library's own. */
export function classMember(statement: AnyNode, code: string): ClassMember | undefined {
  if (statement.type !== "ExpressionStatement") return undefined;
  if (statement.expression.type !== "AssignmentExpression") return undefined;
  const { left, right } = statement.expression;
  if (!code.slice(left.end, right.start).includes("@own")) return undefined;
  return {
    owner: code.slice(left.start, (left as MemberExpression).object.end),
    member: propertyOf(left)!.name,
    methods: right.type === "ObjectExpression" ? (right.properties as Property[]) : [],
  };
}

export function eachNode(root: AnyNode, visit: (node: AnyNode) => void): void {
  full(root, (node) => {
    visit(node as AnyNode);
    // The walker passes over the properties of a pattern.
    if (node.type === "ObjectPattern") node.properties.forEach(visit);
  });
}
