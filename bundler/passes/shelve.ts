// What is left at the top level takes its six or more JsVars for good. A function that is seldom
// called goes onto a shelf instead: one function that makes it when it is asked for, so that
// `report(code)` becomes `shelf(2)(code)`. It then costs no RAM while it is idle.

import { AnyNode, FunctionDeclaration } from "acorn";
import MagicString from "magic-string";
import { isFunction, isLoop, Script } from "../Script";

/** Each call grows by about three bytes. */
const MOST_CALLS = 3;
/** Espruino reads a whole shelf for each call, so one has this much text, with long names. */
const SHELF_LENGTH = 2500;
const SHELF_PLACES = 10;

/** @param hot the functions of the data path, which stay */
export function shelveFunctions(script: Script, hot: string[]): string {
  const usesOf = ({ id }: FunctionDeclaration): AnyNode[] =>
    script.usesOf(script.top.get(id.name)!);
  const isSeldomCalled = (node: AnyNode): node is FunctionDeclaration => {
    if (node.type !== "FunctionDeclaration" || hot.includes(node.id!.name)) return false;
    const uses = usesOf(node as FunctionDeclaration);
    const isPlainCall = (use: AnyNode): boolean =>
      script.callOf(use)?.type === "CallExpression" &&
      !isLoop(script.ancestorsOf(use).find((outer) => isLoop(outer) || isFunction(outer)) ?? use);
    return uses.length <= MOST_CALLS && uses.every(isPlainCall);
  };

  const shelves: FunctionDeclaration[][] = [];
  const lengthOf = (nodes: AnyNode[]): number =>
    nodes.map((node) => script.text(node)).join().length;
  for (const node of script.program.body.filter(isSeldomCalled)) {
    const fits = (shelf: AnyNode[]): boolean =>
      shelf.length < SHELF_PLACES && lengthOf([...shelf, node]) < SHELF_LENGTH;
    (shelves.find(fits) ?? shelves[shelves.push([]) - 1]).push(node);
  }

  const result = new MagicString(script.code);
  const filled = shelves.filter((shelf) => shelf.length > 2);
  filled.forEach((shelf, number) =>
    shelf.forEach((node, place) => {
      for (const use of usesOf(node))
        result.update(use.start, use.end, `$shelf${number}(${place})`);
    }),
  );
  const texts = filled.map((shelf, number) => {
    const choices = shelf.map(({ id, end }, place) => {
      const test = place + 1 < shelf.length ? `$place<${place + 1}?` : "";
      return `${test}function${result.slice(id.end, end)}`;
    });
    return `function $shelf${number}($place){return ${choices.join(":")}}`;
  });
  for (const { start, end } of filled.flat()) result.overwrite(start, end, "");
  return texts.join("") + result;
}
