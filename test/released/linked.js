import { join } from "node:path";
import { rollup } from "rollup";
import { ROOT } from "../support/processes.js";

/** File Transfer on Kaluma's SD card. */
export const ON_KALUMA_CARD = `import { files, sdCard, uart } from "tiny-obex/kaluma";
  files(uart(0, 115200), { store: sdCard() });`;

let cache;

/** A Kaluma program with the library of the checkout at `root`, linked and not optimised. */
export async function linkedForKaluma(source, root = ROOT) {
  const library = join(root, "dist/es5/board/kaluma/index.js");
  const paths = { program: "program", "tiny-obex/kaluma": library };
  const plugin = { resolveId: (id) => paths[id], load: (id) => (id === "program" ? source : null) };
  const bundle = await rollup({ input: "program", plugins: [plugin], treeshake: false, cache });
  cache = bundle.cache;
  return (await bundle.generate({ format: "iife" })).output[0].code;
}
