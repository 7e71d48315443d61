// What is left at the top level takes its six or more JsVars for good. A function that is seldom
// called goes onto a shelf instead: one function that makes it when it is asked for, so that
// `report(code)` becomes `shelf(2)(code)`. It then costs no RAM while it is idle.

import { AnyNode, FunctionDeclaration } from "acorn";
import MagicString from "magic-string";
import { propertyOf } from "../syntax/ast";
import { isCold, isHot } from "./marks";
import { isPassing } from "./nest";
import { Tree } from "../syntax/Tree";

/** Each call grows by about three bytes. */
const MOST_CALLS = 3;
/** Espruino reads a whole shelf for each call, so one has this much text, with long names. */
const SHELF_LENGTH = 2500;
const SHELF_PLACES = 10;

/** Deals functions out. A shelf with fewer than three would save nothing, and is left out. */
export function fillShelves<Item>(items: Item[], lengthOf: (item: Item) => number): Item[][] {
  const shelves: Item[][] = [];
  for (const item of items) {
    const fits = (shelf: Item[]): boolean =>
      shelf.length < SHELF_PLACES &&
      shelf.reduce((sum, one) => sum + lengthOf(one), lengthOf(item)) <= SHELF_LENGTH;
    (shelves.find(fits) ?? shelves[shelves.push([]) - 1]).push(item);
  }
  return shelves.filter((shelf) => shelf.length > 2);
}

/** An expression for the function at `$place`. They are given in the order of their places. */
export function chooser(functions: (readonly [place: number, text: string])[]): string {
  const last = functions.length - 1;
  return functions
    .map(([place, text], at) => (at < last ? `$place<${place + 1}?${text}` : text))
    .join(":");
}

/**
 * @param source the script before terser, with its marks
 * @param thrifty also shelves what is called from many places, unless one is on the data path
 */
export function shelveFunctions(code: string, source: Tree, thrifty?: boolean): string {
  const tree = Tree.of(code);
  const marked = [...source.top.values()];
  const busy = marked.filter(({ defs }) => !isCold(defs[0].node)).map(({ name }) => name);
  const nearHot = marked
    .filter((one) => source.usesOf(one).some((use) => source.ancestorsOf(use).some(isHot)))
    .map(({ name }) => name);
  const usesOf = ({ id }: FunctionDeclaration): AnyNode[] => tree.usesOf(tree.top.get(id.name)!);
  const isSeldomCalled = (node: AnyNode): node is FunctionDeclaration => {
    if (node.type !== "FunctionDeclaration" || busy.includes(node.id!.name)) return false;
    const uses = usesOf(node as FunctionDeclaration);
    const isPlainCall = (use: AnyNode): boolean =>
      (isPassing(use, tree) || propertyOf(tree.parentOf(use))?.name === "bind") &&
      !tree.isInLoop(use);
    const pays = uses.length <= MOST_CALLS || (thrifty && !nearHot.includes(node.id!.name));
    return !!pays && uses.every(isPlainCall);
  };

  const lengthOf = ({ start, end }: AnyNode): number => end - start + 1;
  const result = new MagicString(tree.code);
  const filled = fillShelves(
    // Short functions, which are called the most, thus share the shelves that are quickest to read.
    tree.program.body.filter(isSeldomCalled).sort((one, other) => lengthOf(one) - lengthOf(other)),
    lengthOf,
  );
  filled.forEach((shelf, number) =>
    shelf.forEach((node, place) => {
      for (const use of usesOf(node))
        result.update(use.start, use.end, `$shelf${number}(${place})`);
    }),
  );
  const texts = filled.map((shelf, number) => {
    const choices = shelf.map(
      ({ id, end }, place) => [place, `function${result.slice(id.end, end)}`] as const,
    );
    return `function $shelf${number}($place){return ${chooser(choices)}}`;
  });
  for (const { start, end } of filled.flat()) result.overwrite(start, end, "");
  return texts.join("") + result;
}
