// TypeScript wraps each ES5 class in a function and assigns its methods one by one. On Espruino
// that costs a scope for each class, and "X.prototype." for each method. This writes
//   function X() {…}  X.prototype = { __proto__: Base.prototype, method: function () {…} };
// and marks the object, so that the bundler may drop the methods that nothing calls.

import { parse } from "acorn";
import { simple } from "acorn-walk";
import MagicString from "magic-string";

function flatten(code, declaration) {
  const { id, init } = declaration.declarations[0];
  const text = (node) => code.slice(node.start, node.end);
  const base = init.arguments[0] && text(init.arguments[0]);
  const statements = init.callee.body.body;
  const constructor = statements.find((node) => node.type === "FunctionDeclaration");
  const methods = base ? [`__proto__: ${base}.prototype`] : [];
  const statics = [];
  for (const { expression } of statements) {
    if (expression?.type !== "AssignmentExpression") continue;
    const { object, property } = expression.left;
    if (object.type === "Identifier")
      statics.push(`${text(expression.left)} = /* @own */ ${text(expression.right)};`);
    else methods.push(`${property.name}: ${text(expression.right)}`);
  }
  return [
    text(constructor),
    `${id.name}.prototype = /* @own */ {\n${methods.join(",\n")}\n};`,
    ...statics,
  ]
    .join("\n")
    .replace(/\b_super\b/g, base);
}

export function flattenClasses() {
  return {
    name: "flatten-classes",
    transform(code) {
      const result = new MagicString(code);
      simple(parse(code, { ecmaVersion: "latest", sourceType: "module" }), {
        VariableDeclaration(node) {
          if (/^var \w+ = \/\*\* @class/.test(code.slice(node.start, node.end))) {
            result.overwrite(node.start, node.end, flatten(code, node));
          }
        },
      });
      return { code: result.toString(), map: null };
    },
  };
}
