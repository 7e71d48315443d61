// The runs of terser.

import { minify, MinifyOptions } from "terser";
import { Tree } from "../syntax/Tree";
import { namesByUse } from "./order";
import { SHORT_NAMES } from "./rename";

async function terser(code: string, modern: boolean, options: MinifyOptions): Promise<string> {
  const common = { ecma: modern ? 2015 : 5, toplevel: true, mangle: false } as const;
  return (await minify(code, { ...common, ...options })).code!;
}

/** @param modern allows short methods */
export async function compress(code: string, modern: boolean): Promise<string> {
  // Left to itself, terser writes code that Espruino cannot run. The check is the safety net.
  const rules = {
    switches: false,
    lhs_constants: false,
    drop_debugger: false,
    // Arrows are made last. Earlier, terser would move `this` into them, which Espruino can lose.
    arrows: false,
    unsafe_methods: modern,
    hoist_funs: true,
    pure_getters: true,
    keep_fargs: false,
    // nest.ts has put each function in its place.
    reduce_funcs: false,
  };
  // If terser 5.51 collapses the variables that it has made by inlining in the same run, it can
  // lose an argument that is handed on. So each has a run of its own.
  code = await terser(code, modern, { compress: { ...rules, collapse_vars: false } });
  return terser(code, modern, { compress: { ...rules, inline: 1 } });
}

/**
 * The most used top-level names get the shortest. They come from the list that the properties have
 * theirs from, since Kaluma keeps each different name in its heap.
 * @param modern allows arrows
 */
export function mangle(code: string, tree: Tree, modern: boolean): Promise<string> {
  const globals = new Set(tree.globalUses.map(({ identifier }) => identifier.name));
  const free = SHORT_NAMES.filter((name) => !globals.has(name));
  const props = Object.fromEntries(namesByUse(tree).map((name, at) => ["$" + name, free[at]]));
  return terser(code, modern, {
    mangle: { nth_identifier: { get: (at) => SHORT_NAMES[at] } },
    nameCache: { vars: { props } },
    compress: {
      defaults: false,
      drop_debugger: true,
      join_vars: true,
      arrows: modern,
      unsafe_arrows: modern,
    },
    format: { ascii_only: true },
  });
}
