import { AnyNode, Identifier, MemberExpression, Property } from "acorn";
import { propertyOf } from "../syntax/ast";
import { isQualified } from "./marks";
import { Tree } from "../syntax/Tree";

export interface ClassMember {
  owner: string;
  /** "prototype", or the name of a static. */
  member: string;
  methods: Property[];
}

/** Recognises the statements that compile/flatten.ts makes of a class. */
export function classMember(statement: AnyNode): ClassMember | undefined {
  if (statement.type !== "ExpressionStatement") return undefined;
  if (statement.expression.type !== "AssignmentExpression") return undefined;
  const { left, right } = statement.expression;
  if (left.type !== "MemberExpression" || left.object.type !== "Identifier") return undefined;
  const member = propertyOf(left)?.name;
  if (member !== "prototype" && !(isQualified(member) && member[0] !== "$")) return undefined;
  const methods = right.type === "ObjectExpression" ? (right.properties as Property[]) : [];
  return { owner: left.object.name, member, methods };
}

export interface Class {
  name: string;
  /** The statement that gives it its methods. */
  prototype: AnyNode;
  methods: Property[];
  base?: string;
}

export function classesIn(statements: AnyNode[]): Class[] {
  return statements.flatMap((prototype) => {
    const { owner: name = "", member, methods = [] } = classMember(prototype) ?? {};
    if (member !== "prototype") return [];
    const parent = methods.find((method) => propertyOf(method)!.name === "__proto__");
    const base = parent && ((parent.value as MemberExpression).object as Identifier).name;
    return { name, prototype, base, methods: methods.filter((method) => method !== parent) };
  });
}

/** Its constructor. */
export const makerOf = ({ name }: Class, tree: Tree): AnyNode => tree.top.get(name)!.defs[0].node;
