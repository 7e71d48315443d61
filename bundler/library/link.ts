// Joins the library's modules into one script, without the functions that nothing reaches.

import { posix } from "node:path";
import { Plugin, rollup } from "rollup";
import { BoardName } from "../boards";
import { compiled } from "./compiled";

/** The flags of board/features.ts, and one of src/io/quirks.ts. */
export interface Features {
  unexplained?: boolean;
  checked?: boolean;
  password?: boolean;
  srm?: boolean;
  card?: boolean;
  browse?: boolean;
}

const ENTRY = "/entry.js";

async function generate(load: Plugin["load"]): Promise<string> {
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

/** A module of flags, with those that are known at build time filled in. */
function withFlags(path: string, values: Record<string, boolean | undefined>): string {
  const flags = [...compiled().modules[path].matchAll(/^export var (\w+)/gm)];
  return flags.map(([, flag]) => `export var ${flag} = ${!!values[flag.toLowerCase()]};`).join("");
}

/** @param entry a module that imports the library's by their paths, from a leading "/" */
export function link(entry: string, board: BoardName, features: Features = {}): Promise<string> {
  const quirky = board === "espruino";
  const quirks = {
    byte_strings: quirky,
    set_truncates: quirky,
    short_turns: true,
    slow_checks: board === "kaluma",
    on_board: true,
    ...features,
  };
  const known: Record<string, string> = {
    [ENTRY]: entry,
    "/board/features.js": withFlags("board/features.js", { ...features }),
    "/src/io/quirks.js": withFlags("src/io/quirks.js", quirks),
  };
  return generate((id) => known[id] ?? compiled().modules[id.slice(1)]);
}

/** Drops the branches and functions that an edit has made dead. */
export function fold(script: string): Promise<string> {
  return generate(() => script);
}
