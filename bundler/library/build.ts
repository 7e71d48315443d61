import { BoardName } from "../boards";
import { cached } from "../cache";
import { Exposed } from "../passes/marks";
import { memberName } from "../syntax/ast";
import { compact } from "../syntax/compact";
import { Traced } from "../syntax/Traced";
import { Tree } from "../syntax/Tree";
import { compiled } from "./compiled";
import type { Features } from "./link";

/** All that a build of the library depends on. No word of the maker's is in it, so edits find it cached. */
export interface Order {
  board: BoardName;
  /** A module that imports the library's by their paths, from a leading "/". */
  entry: string;
  features: Features;
  /** Absent to leave the code as it is. */
  exposed?: Exposed;
  /** Allows arrows and short methods. */
  modern: boolean;
}

export interface Built {
  /** The body of a function. */
  code: string;
  /** The globals that it reads, such as `E` and `global.NRF`. */
  globals: string[];
}

async function make({ board, entry, features, exposed, modern }: Order): Promise<Built> {
  // Loading rollup and terser takes longer than all of a cached build.
  const { link } = await import("./link");
  const { optimise, unqualify } = await import("../passes/index");
  const linked = await link(entry, board, features);
  const members = compiled().shapes.flatMap(({ members = [] }) => members.map(({ name }) => name));
  const code = exposed
    ? await optimise(linked, board, exposed, modern)
    : compact(Traced.at(unqualify(linked, members)), true).code;
  const tree = new Tree(code);
  const globals = tree.globalUses.flatMap(({ identifier: { name }, identifier }) => {
    const member = name === "global" && memberName(tree.parentOf(identifier as never));
    return member ? [name, `global.${member}`] : [name];
  });
  return { code, globals: [...new Set(globals)] };
}

/** @param onStart is called if the result is not in the cache */
export async function buildLibrary(order: Order, onStart?: () => void): Promise<Built> {
  const json = await cached([order, compiled().digest], async () => {
    onStart?.();
    return JSON.stringify(await make(order));
  });
  return JSON.parse(json);
}
