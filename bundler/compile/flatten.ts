// TypeScript wraps each ES5 class in a function and assigns its methods one by one. On Espruino
// that costs a scope for each class, and "X.prototype." for each method. This writes
//   function X() {…}  X.prototype = { __proto__: Base.prototype, method: function () {…} };

import { AnyNode, CallExpression, FunctionExpression, parse, VariableDeclaration } from "acorn";
import MagicString from "magic-string";
import { propertyOf } from "../syntax/ast";

/** No base class here returns another object, so `_this` is only needed by closures. */
function withPlainThis(constructor: string): string {
  const call = /var _this = (_super\.call\(.*\)) \|\| this;/;
  if (!call.test(constructor) || /function[^]*function/.test(constructor)) return constructor;
  return constructor.replace(call, "$1;").replace("return _this;", "").replaceAll("_this", "this");
}

function flatten(code: string, { declarations: [{ id, init }] }: VariableDeclaration): string {
  const text = (node: AnyNode): string => code.slice(node.start, node.end);
  const wrapper = init as CallExpression;
  const base = wrapper.arguments[0] && text(wrapper.arguments[0]);
  const statements = (wrapper.callee as FunctionExpression).body.body;
  const constructor = statements.find((node) => node.type === "FunctionDeclaration")!;
  const methods = base ? [`__proto__: ${base}.prototype`] : [];
  const statics: string[] = [];
  for (const node of statements) {
    if (node.type !== "ExpressionStatement" || node.expression.type !== "AssignmentExpression")
      continue;
    const { left, right } = node.expression;
    if (!text(left).includes(".prototype.")) statics.push(text(node));
    else methods.push(`${propertyOf(left)!.name}: ${text(right)}`);
  }
  return [
    withPlainThis(text(constructor)),
    `${text(id)}.prototype = {\n${methods.join(",\n")}\n};`,
    ...statics,
  ]
    .join("\n")
    .replace(/\b_super\b/g, base);
}

export function flattenClasses(code: string): string {
  const result = new MagicString(code);
  for (const node of parse(code, { ecmaVersion: "latest", sourceType: "module" }).body) {
    const isClass = /^var \w+ = \/\*\* @class/.test(code.slice(node.start, node.end));
    if (isClass) result.overwrite(node.start, node.end, flatten(code, node as VariableDeclaration));
  }
  return result.toString();
}
