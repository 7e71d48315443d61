// What a program does not use leaves functions that do nothing, or only call another, and classes
// with no methods. terser keeps many of them: they are @hot, have several calls, or are a prototype.

import { AnyNode, CallExpression } from "acorn";
import MagicString from "magic-string";
import { endWithComma, isPlain, propertyOf } from "../ast";
import { directiveOf } from "../marks";
import { Script } from "../Script";
import { classesIn } from "./classes";

function doesNothing(node: AnyNode | undefined): boolean {
  if (node?.type !== "FunctionDeclaration") return false;
  return node.body.body.every((one) => one === directiveOf(node) || one.type === "EmptyStatement");
}

/** The call that is all of a function, if it is given one literal, or the function's one parameter. */
function onlyCallIn(node: AnyNode | undefined, script: Script): CallExpression | undefined {
  if (node?.type !== "FunctionDeclaration" || node.body.body.length !== 1) return undefined;
  const [statement] = node.body.body;
  const call = statement.type === "ReturnStatement" && statement.argument;
  if (!call || call.type !== "CallExpression" || call.arguments.length !== 1) return undefined;
  const [value] = call.arguments;
  const wanted = value.type === "Literal" ? "" : script.text(value);
  const name = script.text(call.callee);
  // Its name must mean the same in every place.
  const isVisible = script.scopes.every((scope, at) => scope.set.has(name) === (at === 0));
  return isVisible && `${node.params.map((one) => script.text(one))}` === wanted ? call : undefined;
}

function shortenCall(call: CallExpression, script: Script, result: MagicString): void {
  const { callee } = call;
  const declarationOf = (name: AnyNode): AnyNode | undefined =>
    script.variableAt(name)?.defs[0]?.node as AnyNode;
  const inner = onlyCallIn(declarationOf(callee), script);
  const isBorrowed = callee.type === "MemberExpression" && propertyOf(callee)?.name === "call";
  if (doesNothing(declarationOf(isBorrowed ? callee.object : callee))) {
    if (call.arguments.every(isPlain)) result.update(call.start, call.end, "undefined");
  } else if (inner?.arguments[0].type === "Literal") {
    if (!call.arguments.length) result.update(call.start, call.end, script.text(inner));
  } else if (inner && call.arguments.length === 1) {
    result.update(callee.start, callee.end, script.text(inner.callee));
  }
}

export function dropHollow(code: string): string {
  const script = new Script(code);
  const result = new MagicString(code);
  const bare = classesIn(script.program.body).filter((one) => !one.base && !one.methods.length);
  for (const { prototype } of bare) result.remove(prototype.start, prototype.end);
  for (const node of script.nodes) {
    const isLink = node.type === "Property" && propertyOf(node)?.name === "__proto__";
    if (isLink && bare.some(({ name }) => script.text(node.value) === `${name}.prototype`))
      result.remove(node.start, endWithComma(node, code));
    if (node.type === "CallExpression") shortenCall(node, script, result);
  }
  return result.toString();
}
