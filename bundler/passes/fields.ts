// A dissolved class has fields that its constructor sets for good to a number, a function or another
// such field. This writes the value in their place, which saves the variable.

import { AnyNode } from "acorn";
import { Variable } from "eslint-scope";
import MagicString from "magic-string";
import { isQualified } from "../marks";
import { Script } from "../Script";

/** The name of the function that runs this node each time it runs, and only once. */
function runnerOf(node: AnyNode, script: Script): string | undefined {
  const isStraight = /^(Assignment|Call|ExpressionStatement|VariableDecl|BlockStatement)/;
  const outer = script.ancestorsOf(node).find(({ type }) => !isStraight.test(type));
  return outer?.type === "FunctionDeclaration" ? outer.id!.name : undefined;
}

/** The value that a field gets once, from its constructor or from a method that only that calls. */
function settingOf(field: Variable, script: Script): AnyNode | undefined {
  const [write, ...more] = field.references.filter((one) => one.isWrite());
  const [, owner] = /^(\w+)\$\w+\$$/.exec(field.name) ?? [];
  if (!owner || !write || more.length || !write.isWriteOnly()) return undefined;
  const runner = runnerOf(write.identifier as AnyNode, script);
  const method = runner !== owner && script.top.get(runner ?? "");
  const [use, ...others] = method ? script.usesOf(method) : [];
  const isByOwner = use && !others.length && script.callOf(use) && runnerOf(use, script) === owner;
  return runner === owner || isByOwner ? (write.writeExpr as AnyNode) : undefined;
}

export function inlineFields(code: string): string {
  const script = new Script(code);
  const result = new MagicString(code);

  /** What can stand for this variable everywhere, if anything. */
  function valueOf(field: Variable): string | undefined {
    const value = settingOf(field, script);
    if (value?.type === "Literal" && typeof value.value === "number") return `(${value.raw})`;
    const other = value && script.variableAt(value);
    if (!other || !isQualified(other.name) || script.top.get(other.name) !== other)
      return undefined;
    const isFixed = other.defs[0].type === "FunctionName" || settingOf(other, script);
    return isFixed ? (valueOf(other) ?? other.name) : undefined;
  }

  for (const field of script.top.values()) {
    const value = valueOf(field);
    for (const use of value ? script.usesOf(field) : []) {
      const { start, end } = script.isChanged(use) ? script.parentOf(use) : use;
      result.overwrite(start, end, value!);
    }
  }
  return result.toString();
}
