// Both runtimes look for a variable by going through its scope's names one by one: Espruino from
// the first on, and Kaluma from the last. So the names of the data path go to that end.

import { AnyNode } from "acorn";
import MagicString from "magic-string";
import { BoardName } from "../boards";
import { isHot } from "./marks";
import { Tree } from "../syntax/Tree";

/** The top-level names, the most used first. */
export function namesByUse({ top }: Tree): string[] {
  const usesOf = (name: string): number => top.get(name)!.references.length;
  return [...top.keys()].sort((a, b) => usesOf(b) - usesOf(a));
}

/** The top-level names that hot functions use, the most used first. */
export function hotNamesOf(tree: Tree, board: BoardName): string[] {
  const counts = [...tree.top.values()].map((variable) => {
    const { node } = variable.defs[0];
    const uses = tree.usesOf(variable).filter((use) => tree.ancestorsOf(use).some(isHot));
    // Espruino keeps a cold function out of the list, which it would only lengthen.
    const cold = board === "espruino" && node.type === "FunctionDeclaration" && !isHot(node);
    return { name: variable.name, count: cold ? 0 : uses.length };
  });
  const used = counts.filter(({ count }) => count).sort((a, b) => b.count - a.count);
  return used.map(({ name }) => name);
}

/**
 * Declares `names` first, in this order, and takes their bare declarations out further down.
 * @param functions follow them, and so need not be named twice
 */
function declareFirst(tree: Tree, names: string[], functions: AnyNode[] = []): string {
  const result = new MagicString(tree.code);
  for (const { start, end } of functions) result.update(start, end, ";");
  for (const node of tree.program.body) {
    if (node.type !== "VariableDeclaration") continue;
    const kept = node.declarations.filter(({ id, init }) => init || !names.includes(tree.text(id)));
    const text = kept.length ? `var ${kept.map((one) => tree.text(one))};` : ";";
    result.update(node.start, node.end, text);
  }
  const first = functions.map((node) => tree.text(node)).join("");
  return `${names.length ? `var ${names};` : ""}${first}${result}`;
}

export function orderNames(tree: Tree, hotNames: string[], board: BoardName): string {
  const hot = hotNames.filter((name) => tree.top.has(name));
  if (board === "espruino") {
    const nodeOf = (name: string): AnyNode => tree.top.get(name)!.defs[0].node;
    const functions = hot.filter((name) => nodeOf(name).type === "FunctionDeclaration");
    const variables = hot.filter((name) => !functions.includes(name));
    return declareFirst(tree, variables, functions.map(nodeOf));
  }
  const all = namesByUse(tree).reverse();
  const last = [...hot].reverse();
  return declareFirst(tree, [...all.filter((name) => !last.includes(name)), ...last]);
}
