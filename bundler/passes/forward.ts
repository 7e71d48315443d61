// Where every call of a function gives it the same argument, and the function can see that for
// itself, it uses it directly and loses the parameter. nest.ts makes this common: a function that
// stands inside its caller sees the caller's variables.

import { AnyNode, Function as FunctionNode } from "acorn";
import { Scope, Variable } from "eslint-scope";
import MagicString from "magic-string";
import { endWithComma, isPlain } from "../syntax/ast";
import { Tree } from "../syntax/Tree";

/** The arguments of each call of a function, or none if it is used in any other way too. */
function callsOf(scope: Scope, tree: Tree): AnyNode[][] {
  const node = scope.block as AnyNode & FunctionNode;
  if (scope.type !== "function" || scope.set.get("arguments")?.references.length) return [];
  const named = node.type === "FunctionDeclaration" && scope.upper!.set.get(node.id!.name);
  const uses = named ? tree.usesOf(named as Variable) : node.id ? [] : [node];
  const calls = uses.flatMap((use) => tree.callOf(use) ?? []);
  return calls.length === uses.length ? calls.map((call) => call.arguments) : [];
}

/** The text that could stand for `parameter` inside its function, in a call that gives it `value`. */
function standIn(parameter: Variable, value: AnyNode | undefined, tree: Tree): string | false {
  const isIgnored = !parameter.references.length && value && isPlain(value);
  if (!value || isIgnored || tree.text(value) === "undefined") return "undefined";
  const variable = tree.variableAt(value);
  if (!variable || !tree.isConstant(variable)) return false;
  const around = tree.ancestorsOf(parameter.scope.block as AnyNode);
  return around.includes(variable.scope.block as AnyNode) && variable.name;
}

function forwardOnce(code: string): string {
  const tree = Tree.of(code);
  const result = new MagicString(code);
  const needless: AnyNode[] = [];
  const gone = new Set<string>();
  for (const scope of tree.scopes) {
    const calls = callsOf(scope, tree);
    const { params } = scope.block as FunctionNode;
    for (const [at, name] of calls.length ? params.entries() : []) {
      const parameter = scope.set.get(tree.text(name)) as Variable;
      const [text, ...others] = calls.map((values) => standIn(parameter, values[at], tree));
      if (!text || gone.has(text) || others.some((other) => other !== text)) continue;
      if (!tree.isConstant(parameter)) continue;
      gone.add(parameter.name);
      for (const { start, end } of tree.usesOf(parameter)) result.update(start, end, text);
      needless.push(name, ...calls.flatMap((values) => values[at] ?? []));
    }
  }
  for (const node of needless) result.remove(node.start, endWithComma(node, code));
  return result.toString();
}

/** @param code has a name of its own for each local variable, so that none can hide another */
export function forwardArguments(code: string): string {
  const next = forwardOnce(code);
  return next === code ? code : forwardArguments(next);
}
