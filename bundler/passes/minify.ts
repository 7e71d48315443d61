// Runs terser, first to compress and then to shorten names, with the last passes in between.

import { minify as terser } from "terser";
import { BoardName } from "../boards";
import { hoistVars } from "../hoisting";
import { isHot } from "../marks";
import { Script } from "../Script";
import { fenceMarked } from "./fences";
import { hotNamesOf, namesByUse, orderNames } from "./order";
import { nameRepeats } from "./repeats";
import { shelveFunctions } from "./shelve";

/** @param modern allows arrows and short methods, which the ready-made files and modules do without */
export async function minify(code: string, board: BoardName, modern = false): Promise<string> {
  const common = { ecma: modern ? 2015 : 5, toplevel: true } as const;
  const source = new Script(code);
  const compressed = await terser(fenceMarked(source, board), {
    ...common,
    mangle: false,
    // Left to itself, terser writes code that Espruino cannot run. The check is the safety net.
    compress: {
      switches: false,
      lhs_constants: false,
      drop_debugger: false,
      unsafe_arrows: modern,
      unsafe_methods: modern,
      hoist_funs: true,
      passes: 3,
      pure_getters: true,
      keep_fargs: false,
    },
  });
  let script = new Script(nameRepeats(new Script(compressed.code!), board === "kaluma"));
  if (board === "espruino") {
    const hot = [...source.top.values()].filter(({ defs }) => isHot(defs[0].node));
    script = new Script(
      shelveFunctions(
        script,
        hot.map(({ name }) => name),
      ),
    );
  }
  // terser hands out the shortest names in the order of declaration, so one is put in front for it.
  const ranking = `var ${[...namesByUse(script), "$rest"]};`;
  const mangled = await terser(ranking + orderNames(script, hotNamesOf(source, board), board), {
    ...common,
    compress: { defaults: false, drop_debugger: true, arrows: modern, unsafe_arrows: modern },
    format: { ascii_only: true },
  });
  return hoistVars(mangled.code!.replace(/^[^;]*;/, ""));
}
