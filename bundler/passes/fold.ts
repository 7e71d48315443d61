// The runs of rollup.

import { posix } from "node:path";
import { Plugin, rollup } from "rollup";

export const ENTRY = "/entry.js";

/** One script of the modules that ENTRY leads to. */
export async function generate(load: Plugin["load"]): Promise<string> {
  const resolveId: Plugin["resolveId"] = (id, importer = "/") =>
    posix.resolve(posix.dirname(importer), id);
  const bundle = await rollup({
    input: ENTRY,
    plugins: [{ name: "library", resolveId, load }],
    // No maker's code comes this way, and the library has no getters.
    treeshake: {
      moduleSideEffects: (id) => id.includes("/firmware/"),
      propertyReadSideEffects: false,
      tryCatchDeoptimization: false,
      unknownGlobalSideEffects: false,
    },
    onwarn(warning) {
      if (warning.code !== "EMPTY_BUNDLE") throw new Error(warning.message);
    },
  });
  const options = { format: "cjs", strict: false, esModule: false, exports: "named" } as const;
  return (await bundle.generate(options)).output[0].code;
}

/** Drops the branches and functions that an edit has made dead. */
export function fold(script: string): Promise<string> {
  return generate(() => script);
}
