// Finds where a maker's script uses the library, and which exports it can reach from there.

import { AnyNode } from "acorn";
import { BoardName } from "../boards";
import { isFunction, isLoop, memberName } from "../syntax/ast";
import { mayReachByName, stringsOf } from "../syntax/byName";
import { requestsOf } from "../syntax/requires";
import { Tree } from "../syntax/Tree";
import { compiled, Exports } from "./compiled";

export interface Usage {
  /** Each `library.name`, by that name. */
  named: Map<string, AnyNode[]>;
  /** The `require`s whose variable serves only to spell those. */
  bindings: AnyNode[];
  /** The modules that are needed as objects, with the calls that ask for them. */
  wholes: { calls: AnyNode[]; names: string[]; leftOut: string[] }[];
}

/** The module under board/ from which a program for this board takes its exports. */
export const indexOf = (board: BoardName): string => `board/${board}/index.js`;

function exportsOf(name: string, board: BoardName): Exports | undefined {
  const path = name === `tiny-obex/${board}` ? indexOf(board) : `board/${board}/modules/${name}.js`;
  return compiled().entries[path];
}

/** Whether this node runs one time at most, and before the script's last statement. */
export function runsAtStart(node: AnyNode, tree: Tree): boolean {
  return tree.ancestorsOf(node).every((outer) => {
    if (outer.type !== "FunctionExpression")
      return !isLoop(outer) && !isFunction(outer) && outer.type !== "ClassBody";
    return !outer.id && !outer.async && !outer.generator && !!tree.callOf(outer);
  });
}

/** The places at which the value of a `require` is used. Undefined if there may be others. */
function usesOf(call: AnyNode, tree: Tree): AnyNode[] | undefined {
  const parent = tree.parentOf(call);
  const variable = parent.type === "VariableDeclarator" && tree.variableAt(parent.id);
  if (!variable) return parent.type === "ExpressionStatement" ? [] : [call];
  // The build's own variables begin with a $, and no maker knows of them.
  const isHidden = variable.name.startsWith("$obex");
  if (!isHidden && mayReachByName(tree, variable)) return undefined;
  return tree.usesOf(variable).filter((use) => use !== parent.id);
}

/** Whether a name stands in the program, or can be put together from its strings. */
function spelledIn(tree: Tree): (name: string) => boolean {
  const words = new Set(tree.code.match(/[\w$]+/g));
  const pieces = [...new Set(stringsOf(tree).flatMap((text) => text.match(/\w+/g) ?? []))];
  const isJoined = (rest: string): boolean =>
    !rest || pieces.some((piece) => rest.startsWith(piece) && isJoined(rest.slice(piece.length)));
  return (name) => words.has(name) || isJoined(name);
}

/** @param whole asks for each module as an object, with all its exports */
export function findUsage(tree: Tree, board: BoardName, whole = false): Usage {
  const usage: Usage = { named: new Map(), bindings: [], wholes: [] };
  const requests = requestsOf(tree);
  for (const module of new Set(requests.map(({ name }) => name))) {
    const exports = exportsOf(module, board);
    if (!exports) continue;
    const calls = requests.filter(({ name }) => name === module).map(({ node }) => node);
    const uses = calls.map((call) => usesOf(call, tree));
    const members = uses.flatMap((places = []) => places.map((place) => tree.parentOf(place)));
    const isNamed = (member: AnyNode): boolean =>
      Object.hasOwn(exports, memberName(member) ?? "") && !tree.isChanged(member);
    const isHandedOn = whole || !members.every(isNamed);

    if (!isHandedOn && uses.every(Boolean)) {
      usage.bindings.push(...calls.filter((call) => !members.includes(tree.parentOf(call))));
      for (const member of members) {
        const name = memberName(member)!;
        usage.named.set(name, [...(usage.named.get(name) ?? []), member]);
      }
      continue;
    }
    // All of the package is more than a Pico's heap holds, or a Puck.js's Storage.
    const isAll = !module.startsWith("tiny-obex") || (board === "espruino" && isHandedOn);
    const isSpelled = spelledIn(tree);
    const stays = (name: string): boolean =>
      isAll || isSpelled(name) || (whole && !exports[name].forPhones);
    const all = Object.keys(exports);
    usage.wholes.push({
      calls,
      names: all.filter(stays),
      leftOut: all.filter((one) => !stays(one)),
    });
  }
  return usage;
}
