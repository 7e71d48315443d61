// On Espruino a function takes six or more JsVars for as long as its scope lives, though its text
// stays in flash. So each one moves into the innermost function that has all its uses, and then
// exists only while that runs. Nothing moves into, or out of sight of, the data path.

import { AnyNode, FunctionDeclaration } from "acorn";
import MagicString from "magic-string";
import { isFunction } from "../syntax/ast";
import { directiveOf, isCold } from "./marks";
import { Tree } from "../syntax/Tree";

/** Whether this use calls the function, or returns it as a step. What is stored would live on. */
export function isPassing(use: AnyNode, tree: Tree): boolean {
  const user = tree.ancestorsOf(use).find(({ type }) => !/^(Conditional|Logical)/.test(type));
  return tree.callOf(use)?.type === "CallExpression" || user?.type === "ReturnStatement";
}

export function nestFunctions(code: string): string {
  const tree = Tree.of(code);
  const usesOf = new Map<AnyNode, AnyNode[]>();
  for (const node of tree.program.body) {
    if (node.type !== "FunctionDeclaration" || !isCold(node)) continue;
    const uses = tree.usesOf(tree.top.get(node.id.name)!);
    if (uses.every((use) => isPassing(use, tree))) usesOf.set(node, uses);
  }

  /** Where each function goes: in place of its only use, or into a function. */
  const homes = new Map<AnyNode, AnyNode>();
  function functionsAround(node: AnyNode): AnyNode[] {
    const home = homes.get(node);
    if (home) return isFunction(home) ? [home, ...functionsAround(home)] : functionsAround(home);
    const outer = tree.ancestorsOf(node).find(isFunction);
    return outer ? [outer, ...functionsAround(outer)] : [];
  }
  for (let count = -1; count < homes.size;) {
    count = homes.size;
    for (const [helper, uses] of usesOf) {
      const places = uses.map(functionsAround).filter((around) => !around.includes(helper));
      const home = places[0]?.find((outer) => places.every((around) => around.includes(outer)));
      if (homes.has(helper) || !home || !places.flat().every(isCold)) continue;
      // A closure between the home and a use may outlive the call, and would keep the helper too.
      const between = places.flatMap((around) => around.slice(0, around.indexOf(home)));
      if (between.every((outer) => homes.has(outer)))
        homes.set(helper, uses.length > 1 ? home : uses[0]);
    }
  }

  const result = new MagicString(code);
  // With a name of its own for each variable, none can hide another from a function that has
  // moved. terser needs this as much when it moves code, since names are shortened only later.
  const locals = tree.scopes.slice(1).flatMap((scope) => scope.variables);
  for (const [number, variable] of locals.entries()) {
    if (!variable.defs.length) continue;
    for (const place of new Set([...variable.identifiers, ...tree.usesOf(variable)]))
      result.update(...place.range!, `${variable.name}_${number}`);
  }
  const innermostFirst = [...homes].sort(
    ([one], [other]) => functionsAround(other).length - functionsAround(one).length,
  );
  for (const [helper, home] of innermostFirst) {
    const text = result.slice(helper.start, helper.end);
    result.overwrite(helper.start, helper.end, ";");
    const top = directiveOf(home)?.end ?? (home as FunctionDeclaration).body?.start + 1;
    if (isFunction(home)) result.appendLeft(top, text);
    else result.update(home.start, home.end, `(${text.replace(/ [\w$]+/, "")})`);
  }
  return result.toString();
}
