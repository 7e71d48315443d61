// Runs terser, first to compress and then to shorten names, with the last passes in between.

import { minify as terser } from "terser";
import { BoardName } from "../boards";
import { hoistVars } from "../hoisting";
import { Script } from "../Script";
import { assignFunctions, bracketParameters } from "./arrows";
import { fenceMarked } from "./fences";
import { hotNamesOf, namesByUse, orderNames } from "./order";
import { nameRepeats } from "./repeats";
import { shelveFunctions } from "./shelve";

interface Style {
  /** Allows arrows and short methods, which Espruino's ready-made files and modules do without. */
  modern?: boolean;
  /** Spends bytes of Storage to save JsVars. */
  thrifty?: boolean;
}

/** The bytes that a repeated name must save to get a variable, by how much room there is for code. */
const LEAST_SAVING = { tight: 5, roomy: 40 };

export async function minify(code: string, board: BoardName, style: Style): Promise<string> {
  const { modern = false, thrifty } = style;
  const common = { ecma: modern ? 2015 : 5, toplevel: true } as const;
  const source = new Script(code);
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
  const inlined = await terser(fenceMarked(source, board), {
    ...common,
    mangle: false,
    compress: { ...rules, passes: 2, collapse_vars: false },
  });
  const compressed = await terser(inlined.code!, {
    ...common,
    mangle: false,
    compress: { ...rules, inline: 1 },
  });
  const least = board === "espruino" && !thrifty ? LEAST_SAVING.tight : LEAST_SAVING.roomy;
  let script = new Script(nameRepeats(new Script(compressed.code!), source, board, least));
  if (board === "espruino") script = new Script(shelveFunctions(script, source, thrifty));
  // terser hands out the shortest names in the order of declaration, so one is put in front for it.
  const ranking = `var ${[...namesByUse(script), "$rest"]};`;
  // Apart from the next run, which would take the ranking for the only declaration that is needed.
  const joined = await terser(orderNames(script, hotNamesOf(source, board), board), {
    ...common,
    mangle: false,
    compress: { defaults: false, drop_debugger: true, join_vars: true },
  });
  const ordered = joined.code!;
  const mangled = await terser(
    ranking + (board === "kaluma" ? assignFunctions(ordered) : ordered),
    {
      ...common,
      compress: { defaults: false, arrows: modern, unsafe_arrows: modern },
      format: { ascii_only: true },
    },
  );
  const minified = hoistVars(mangled.code!.replace(/^[^;]*;/, ""));
  return board === "kaluma" ? bracketParameters(minified) : minified;
}
