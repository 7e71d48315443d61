// Gives a maker's script just the library code that it can reach.

import { BoardName } from "../boards";
import { BuildOptions } from "../check/options";
import { ONCE } from "../passes/marks";
import { memberName } from "../syntax/ast";
import { isGlobalObject } from "../syntax/byName";
import { Edit, freshName, overwrite, Traced } from "../syntax/Traced";
import { Tree } from "../syntax/Tree";
import { buildLibrary, Built } from "./build";
import { compiled } from "./compiled";
import { Exposure, extendable } from "./Exposure";
import { Flow, plainCallOf } from "./Flow";
import { findUsage, indexOf, runsAtStart, Usage } from "./usage";

export interface LinkOptions extends BuildOptions {
  /** True only to test the optimiser against. */
  unoptimised?: boolean;
}

export interface Linked {
  /** The global that hands the library's exports over. The script must declare it. */
  holder?: string;
  /** A statement that must run before the program. Empty if that uses none of the library. */
  library: string;
  /** They keep the program's lines, and change it only where it names the library. */
  edits: Edit[];
}

/** A module as an object. What it lacks says so, in place of being undefined. */
function objectOf({ names, leftOut }: Usage["wholes"][number]): string {
  const object = `{${names.map((name) => `${name}:${name}`)}}`;
  if (!leftOut.length) return object;
  return `"${leftOut}".split(",").reduce(function (all, name) {
    return Object.defineProperty(all, name, { get: function () {
      throw new Error(name + " is not in this build: name it in the program");
    } }), all;
  }, ${object})`;
}

/** The globals that the program declares or assigns to. */
function globalsSetBy(tree: Tree): Set<string | undefined> {
  const members = tree.nodes.filter(
    (node) =>
      node.type === "MemberExpression" && isGlobalObject(node.object, tree) && tree.isChanged(node),
  );
  const assigned = tree.globalUses.filter((use) => use.isWrite());
  return new Set([
    ...tree.top.keys(),
    ...members.map(memberName),
    ...assigned.map(({ identifier }) => identifier.name),
  ]);
}

/** The library runs first, and takes for itself those of its globals that the program will set. */
function shielded({ code, globals }: Built, tree: Tree): string {
  const set = globalsSetBy(tree);
  const taken = new Map(globals.filter((name) => set.has(name)).map((one) => [one, `this.${one}`]));
  const members = globals.flatMap((name) => name.split(".").slice(1));
  if (members.some((name) => set.has(name)))
    taken.set("global", `{${members.map((name) => `${name}:this.${name}`)}}`);
  return `(function(${[...taken.keys()]}){${code}})(${[...taken.values()]});`;
}

/** @param code reaches the library by `require("obex")` and its sisters, or `require("tiny-obex/BOARD")` */
export async function linkLibrary(
  code: string,
  board: BoardName,
  { wholeLibrary, unoptimised, onProgress, onBangle }: LinkOptions = {},
): Promise<Linked> {
  const tree = new Tree(code);
  const { named, bindings, wholes } = findUsage(tree, board, wholeLibrary);
  const exports = compiled().entries[indexOf(board)];
  const names = [...named.keys()].sort();
  const holder = freshName("$o", code.replaceAll("$obex", ""));
  const places = [...names.map((name) => named.get(name)!), ...wholes.map(({ calls }) => calls)];
  const edits = [
    ...bindings.map((call) =>
      overwrite(code, call, tree.parentOf(call).type === "VariableDeclarator" ? "{}" : "void 0"),
    ),
    ...places.flatMap((uses, at) => uses.map((use) => overwrite(code, use, `${holder}[${at}]`))),
  ];
  if (!places.length) return { library: "", edits };
  // What only the start needed may then be collected.
  if (places.flat().every((use) => runsAtStart(use, tree)))
    edits.push({ start: code.length, end: code.length, text: `\n${holder}=0` });

  const exposure = new Exposure();
  const flow = new Flow(tree, exposure);
  /** The exports that the program holds as values. */
  const held = new Set(wholes.flatMap((whole) => whole.names));
  for (const name of names) {
    for (const call of named.get(name)!.map((use) => plainCallOf(use, tree)))
      if (call) flow.followCall(call, exports[name].shape);
      else held.add(name);
  }
  flow.exposeTheRest();
  for (const name of held) exposure.expose(exports[name].shape);

  const isOnce = (name: string): boolean => {
    const [use, ...others] = named.get(name)!;
    return !unoptimised && !others.length && !held.has(name) && runsAtStart(use, tree);
  };
  const items = names.map((name) => (isOnce(name) ? `${ONCE}(${name})` : name));
  const entry = `import {${[...new Set([...names, ...held])]}} from "/${indexOf(board)}";
    ${extendable([...held], exports)} ${holder} = [${[...items, ...wholes.map(objectOf)]}];`;
  const built = await buildLibrary(
    {
      board,
      entry,
      features: { unexplained: !unoptimised && !exposure.seesErrors, no_bangle: !onBangle },
      exposed: unoptimised ? undefined : exposure.result(code),
      modern: true,
    },
    () => onProgress?.("optimising the part of the library that this program uses"),
  );
  return { holder, library: shielded(built, tree), edits };
}

/** The same for a script that needs nothing else: `library + program` runs. */
export async function withLibrary(
  code: string,
  board: BoardName,
  optimised = true,
): Promise<{ library: string; program: string }> {
  const { holder, library, edits } = await linkLibrary(code, board, { unoptimised: !optimised });
  return {
    library: library && `var ${holder};${library}`,
    program: Traced.at(code).edit(edits).code,
  };
}
