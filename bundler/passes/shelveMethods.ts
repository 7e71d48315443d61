// The shelves of shelve.ts, for the classes that stay classes. Their methods off the data path go
// into a few that hand them out, bound, so that `link.report` becomes `link.shelf(2)`. A shelf takes
// the name of its first method.

import { AnyNode, Property } from "acorn";
import MagicString from "magic-string";
import { endWithComma, isFunction, propertyOf } from "../syntax/ast";
import { isCold, isQualified } from "./marks";
import { Tree } from "../syntax/Tree";
import { classesIn } from "./classes";
import { chooser, fillShelves } from "./shelve";

const SELF = "$self";

const nameOf = (node: AnyNode): string => propertyOf(node)?.name ?? "";

/** Each name that can be shelved, with its methods by the names of their classes. */
function candidates(trees: Tree[], kept: string[]): Map<string, Map<string, Property>> {
  const found = new Map<string, Map<string, Property>>();
  const staying = new Set(kept);
  for (const tree of trees) {
    const shelvable = new Set<AnyNode>();
    for (const { name: owner, methods } of classesIn(tree.program.body)) {
      for (const method of methods) {
        const name = nameOf(method);
        // A name with no class in it may also be that of a maker's object.
        if (!isQualified(name) || name[0] === "$" || !isCold(method.value)) continue;
        found.set(name, (found.get(name) ?? new Map()).set(owner, method));
        shelvable.add(method);
      }
    }
    // A shelf gives a new function each time, and binds it to the object that was asked.
    for (const node of tree.nodes) {
      const stays =
        node.type === "MemberExpression"
          ? tree.isChanged(node) ||
            tree.parentOf(node).type === "BinaryExpression" ||
            nameOf(node.object) === "prototype"
          : !shelvable.has(node);
      if (stays) staying.add(nameOf(node));
    }
  }
  return new Map([...found].filter(([name]) => !staying.has(name)));
}

/** Only names that the same classes define share a shelf, so each overrides what it did before. */
function shelvesFor(trees: Tree[], kept: string[]): string[][] {
  const methods = candidates(trees, kept);
  const groups = new Map<string, string[]>();
  for (const [name, owners] of methods) {
    const key = [...owners.keys()].sort().join();
    groups.set(key, [...(groups.get(key) ?? []), name]);
  }
  const lengthOf = (name: string): number =>
    Math.max(...[...methods.get(name)!.values()].map(({ start, end }) => end - start));
  return [...groups.values()].flatMap((names) => fillShelves(names, lengthOf));
}

function rewrite(tree: Tree, shelves: string[][]): string {
  const result = new MagicString(tree.code);
  const shelfOf = (node: AnyNode): number =>
    shelves.findIndex((shelf) => shelf.includes(nameOf(node)));
  const placeOf = (node: AnyNode): number => shelves[shelfOf(node)].indexOf(nameOf(node));
  for (const node of tree.nodes) {
    if (node.type === "MemberExpression" && shelfOf(node) >= 0)
      result.update(
        node.property.start,
        node.end,
        `${shelves[shelfOf(node)][0]}(${placeOf(node)})`,
      );
    const owner = node.type === "ThisExpression" && tree.ancestorsOf(node).find(isFunction);
    const method = owner && tree.parentOf(owner);
    if (method && method.type === "Property" && shelfOf(method) >= 0)
      result.update(node.start, node.end, SELF);
  }
  for (const { methods } of classesIn(tree.program.body)) {
    for (const number of shelves.keys()) {
      const own = methods.filter((method) => shelfOf(method) === number);
      if (!own.length) continue;
      own.sort((one, other) => placeOf(one) - placeOf(other));
      const texts = own.map((one) => [placeOf(one), result.slice(...one.value.range!)] as const);
      for (const one of own.slice(1)) result.overwrite(one.start, endWithComma(one, tree.code), "");
      const shelf = `${shelves[number][0]}:function($place){var ${SELF}=this;return ${chooser(texts)}}`;
      result.overwrite(own[0].start, own[0].end, shelf);
    }
  }
  return result.toString();
}

/**
 * @param codes may call the methods of each other's objects
 * @param kept properties that a program may reach
 */
export function shelveMethods(codes: string[], kept: string[]): string[] {
  const trees = codes.map((code) => Tree.of(code));
  const shelves = shelvesFor(trees, kept);
  return trees.map((tree) => rewrite(tree, shelves));
}
