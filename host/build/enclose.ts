// Turns a class into a closure: a member that is only ever reached through `this` becomes a
// variable of the constructor. `this.silence` then shrinks to one letter, and runs faster.

import { AnyNode, FunctionDeclaration, Program, Property } from "acorn";
import { ancestor } from "acorn-walk";
import MagicString from "magic-string";
import { classMember, eachNode, parseProgram, propertyOf } from "./ast";

/** TypeScript's own name for `this` inside nested functions. */
const SELF = "_this";

interface Class {
  constructor: FunctionDeclaration;
  prototype: AnyNode;
  methods: Property[];
  /** Every node that stands for the instance. */
  selves: Set<AnyNode>;
  parts: AnyNode[];
}

function selvesIn(parts: AnyNode[]): Set<AnyNode> {
  const selves = new Set<AnyNode>();
  for (const part of parts) {
    ancestor(part, {
      Identifier: (node) => void (node.name === SELF && selves.add(node)),
      ThisExpression(node, _state, path) {
        if (path.filter(({ type }) => type.startsWith("Function")).length === 1) selves.add(node);
      },
    });
  }
  return selves;
}

/** The classes that neither extend another nor are extended. */
function classesIn({ body }: Program, code: string): Class[] {
  return body.flatMap((prototype) => {
    const found = classMember(prototype, code);
    if (found?.member !== "prototype" || code.includes(`__proto__: ${found.owner}.`)) return [];
    const { owner, methods } = found;
    if (!methods.length || propertyOf(methods[0])!.name === "__proto__") return [];
    const constructor = body.find(
      (node) => node.type === "FunctionDeclaration" && node.id.name === owner,
    ) as FunctionDeclaration;
    const parts = [constructor, ...methods.map((method) => method.value)];
    return [{ constructor, prototype, methods, parts, selves: selvesIn(parts) }];
  });
}

function enclose(target: Class, shared: Set<string>, result: MagicString): void {
  const { constructor, methods, selves } = target;
  const undeclared = new Set<string>();
  const localName = (node: AnyNode): string | false =>
    node.type === "MemberExpression" &&
    selves.has(node.object) &&
    !node.computed &&
    !shared.has(propertyOf(node)!.name) &&
    "$" + propertyOf(node)!.name;

  // The constructor's variables will be visible to the methods, so they must hide nothing.
  const own = new Map<string, string>();
  const declare = (id: AnyNode): void => {
    if (id.type === "Identifier" && id.name !== SELF) own.set(id.name, "$$" + id.name);
  };
  constructor.params.forEach(declare);
  for (const statement of constructor.body.body) {
    if (statement.type === "VariableDeclaration")
      statement.declarations.forEach(({ id }) => declare(id));
  }
  // A parameter that is stored under its own name needs no second variable.
  const stored = constructor.body.body.filter((statement) => {
    const copy = statement.type === "ExpressionStatement" && statement.expression;
    if (!copy || copy.type !== "AssignmentExpression" || copy.right.type !== "Identifier")
      return false;
    const { name } = copy.right;
    return own.has(name) && localName(copy.left) === "$" + name && own.set(name, "$" + name);
  });

  for (const part of target.parts) {
    eachNode(part, (node) => {
      const local = localName(node);
      if (local) undeclared.add(local);
      let text = local || (selves.has(node) && SELF);
      if (part === constructor && node.type === "Identifier") text ||= own.get(node.name) ?? false;
      if (
        node.type === "CallExpression" &&
        node.arguments.length === 1 &&
        selves.has(node.arguments[0])
      ) {
        // A closure needs no binding.
        const bound =
          node.callee.type === "MemberExpression" && propertyOf(node.callee)?.name === "bind";
        text = bound && localName((node.callee as { object: AnyNode }).object);
      }
      if (result.original.slice(node.start, node.end) === `var ${SELF} = this;`) text = ";";
      if (text) result.overwrite(node.start, node.end, text);
    });
  }
  for (const { start, end } of stored) result.overwrite(start, end, "");

  const functions = methods.map((method) => {
    const { name } = propertyOf(method)!;
    const source = result.slice(method.value.start, method.value.end);
    undeclared.delete("$" + name);
    return shared.has(name)
      ? `${SELF}.${name} = ${source};`
      : source.replace("function", `function $${name}`);
  });
  own.forEach((name) => undeclared.delete(name));
  const head = [`var ${[`${SELF} = this`, ...undeclared].join(", ")};`, ...functions];
  result.appendLeft(constructor.body.start + 1, head.join("\n"));
  result.overwrite(target.prototype.start, target.prototype.end, "");
}

/**
 * @param scripts bundles that may use each other's objects
 * @param keep property names that code outside them may use
 */
export function encloseClasses(scripts: string[], keep: string[]): string[] {
  const shared = new Set(keep);
  const classes = scripts.map((code) => {
    const program = parseProgram(code);
    const found = classesIn(program, code);
    eachNode(program, (node) => {
      if (node.type !== "MemberExpression" || found.some(({ selves }) => selves.has(node.object)))
        return;
      shared.add(propertyOf(node)?.name ?? "");
    });
    return found;
  });
  return scripts.map((code, index) => {
    const result = new MagicString(code);
    classes[index].forEach((target) => enclose(target, shared, result));
    return result.toString();
  });
}
