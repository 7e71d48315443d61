// A module's top-level names are globals on the board, for `onInit` and the console. One that the
// runtime has already gets another name, since the runtime and the library count on theirs.

import { AnyNode } from "acorn";
import { BoardName } from "../boards";
import { isRuntimeGlobal } from "../syntax/builtIn";
import { Edit, freshName } from "../syntax/Traced";
import { Tree } from "../syntax/Tree";

/** These run a string as code. */
const EVALUATES = /^(eval|setTimeout|setInterval|setWatch)$/;

/** The new name for each old one. */
export function newNames(tree: Tree, board: BoardName): Map<string, string> {
  const clashing = [...tree.top.keys()].filter((name) => isRuntimeGlobal(name, board));
  return new Map(clashing.map((name) => [name, freshName(name + "$", tree.code)]));
}

/** Puts `text` in the place of a variable's name. */
export function respell(name: AnyNode, text: string, tree: Tree): Edit {
  const parent = tree.parentOf(name);
  const outer = parent.type === "AssignmentPattern" ? tree.parentOf(parent) : parent;
  const isKeyToo = outer.type === "Property" && outer.shorthand && outer.start === name.start;
  return { start: name.start, end: name.end, text: isKeyToo ? `${tree.text(name)}:${text}` : text };
}

export function rename(tree: Tree, names: Map<string, string>): Edit[] {
  const edits: Edit[] = [];
  for (const [name, newName] of names) {
    const own = tree.top.get(name)!;
    // Inside a class, its name is a variable of its own.
    const variables = tree.scopes
      .flatMap((scope) => scope.set.get(name) ?? [])
      .filter((one) => one.identifiers[0] === own.identifiers[0]);
    const places = variables.flatMap((one) => [...one.identifiers, ...tree.usesOf(one as never)]);
    for (const place of new Set(places)) edits.push(respell(place as AnyNode, newName, tree));
  }
  for (const node of tree.nodes) {
    const code = node.type === "CallExpression" && node.arguments[0];
    if (!code || code.type !== "Literal" || !EVALUATES.test(tree.text(node.callee))) continue;
    const text = tree.text(code).replace(/\\.|\.?[\w$]+/g, (word) => names.get(word) ?? word);
    if (!tree.variableAt(node.callee)) edits.push({ start: code.start, end: code.end, text });
  }
  return edits;
}
