// The runs of terser.

import { minify, MinifyOptions } from "terser";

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
  code = await terser(code, modern, { compress: { ...rules, passes: 2, collapse_vars: false } });
  return terser(code, modern, { compress: { ...rules, inline: 1 } });
}

/**
 * @param ranking the top-level names, in the order in which they get the shortest
 * @param modern allows arrows
 */
export async function mangle(code: string, ranking: string[], modern: boolean): Promise<string> {
  // Apart from the next run, which would take the ranking for the only declaration that is needed.
  code = await terser(code, modern, {
    compress: { defaults: false, drop_debugger: true, join_vars: true },
  });
  // terser hands out names in the order of declaration, so one is put in front for it.
  code = await terser(`var ${[...ranking, "$rest"]};${code}`, modern, {
    mangle: true,
    compress: { defaults: false, arrows: modern, unsafe_arrows: modern },
    format: { ascii_only: true },
  });
  return code.replace(/^[^;]*;/, "");
}
