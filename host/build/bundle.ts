// From the library's ES5 modules to one small script for a board.

import { readFileSync } from "node:fs";
import { Plugin, rollup } from "rollup";
import { minify } from "terser";
import { BoardName } from "../../sim/runtime";
import { inDist } from "../paths";
import { assertRunnable } from "./check";
import { encloseClasses } from "./enclose";
import { pruneProperties } from "./prune";
import { shortenProperties } from "./rename";
import { shakeMethods } from "./shake";

/** The flags of board/features.ts. */
export interface Features {
  checked?: boolean;
  password?: boolean;
  extras?: boolean;
  browse?: boolean;
}

interface Names {
  runtime: string[];
  /** What users can reach in each Espruino module. */
  modules: Record<string, string[]>;
}

function names(): Names {
  return JSON.parse(readFileSync(inDist("es5/names.json"), "utf8"));
}

/** Fills in what is known at build time, so that the other branch drops out. */
function constants(board: BoardName, features: Features): Plugin {
  const flags = (["checked", "password", "extras", "browse"] as const).map(
    (flag) => `export var ${flag.toUpperCase()} = ${!!features[flag]};`,
  );
  const modules = new Map([
    [inDist("es5/board/features.js"), flags.join("\n")],
    [inDist("es5/src/protocol/strings.js"), `export var BYTE_STRINGS = ${board === "espruino"};`],
  ]);
  return {
    name: "constants",
    resolveId: (id) => (id === "tiny-obex/kaluma" ? inDist("es5/board/kaluma/index.js") : null),
    load: (id) => modules.get(id),
  };
}

async function generate(input: string, plugin: Plugin): Promise<string> {
  const bundle = await rollup({
    input,
    plugins: [plugin],
    treeshake: {
      moduleSideEffects: (id) => !id.startsWith(inDist("es5")),
      tryCatchDeoptimization: false,
    },
    onwarn(warning) {
      if (warning.code === "UNRESOLVED_IMPORT") throw new Error(warning.message);
    },
  });
  const { output } = await bundle.generate({
    format: "cjs",
    strict: false,
    esModule: false,
    exports: "named",
  });
  return output[0].code;
}

function link(input: string, board: BoardName, features: Features = {}): Promise<string> {
  return generate(input, constants(board, features));
}

/** Each removal can expose another, so they take turns until nothing more goes. */
async function dropUnused(code: string, keep: string[]): Promise<string> {
  const pruned = pruneProperties(shakeMethods([code], [])[0], keep);
  const folded = await generate("pruned", {
    name: "text",
    resolveId: (id) => id,
    load: () => pruned,
  });
  return folded === code ? code : dropUnused(folded, keep);
}

async function compress(code: string, wrap: boolean): Promise<string> {
  const result = await minify(code, {
    ecma: 5,
    toplevel: true,
    // terser's defaults make code that Espruino cannot run. The check is the safety net.
    compress: {
      switches: false,
      sequences: false,
      inline: false,
      hoist_funs: true,
      reduce_funcs: false,
      passes: 3,
    },
    format: { ascii_only: true },
  });
  return wrap ? `(function(){${result.code}})();\n` : result.code + "\n";
}

/** @param entry a module under board/, without its extension */
export async function bundleFirmware(
  entry: string,
  board: BoardName,
  features: Features,
): Promise<string> {
  const linked = await link(inDist(`es5/board/${entry}.js`), board, features);
  const { runtime } = names();
  // A class's member may be enclosed even if the runtime has one of that name.
  const [small] = shortenProperties(
    encloseClasses([await dropUnused(linked, runtime)], []),
    runtime,
  );
  const code = await compress(small, true);
  assertRunnable(code, board, entry);
  return code;
}

/** Bundles a user's program with what it imports. Its own property names stay as they are. */
export async function bundleProgram(path: string, board: BoardName): Promise<string> {
  const [shaken] = shakeMethods([await link(path, board)], []);
  const code = await compress(shaken, true);
  assertRunnable(code, board, path);
  return code;
}

/** The modules for Espruino's `require`, by name. */
export async function bundleModules(): Promise<Map<string, string>> {
  const { runtime, modules } = names();
  const all = Object.keys(modules);
  // The helper module shares no object's insides with the others, which need not keep its methods.
  const groups = [["obex-helper"], all.filter((name) => name !== "obex-helper")];
  const shaken = new Map<string, string>();
  for (const group of groups) {
    const linked = group.map((name) =>
      link(inDist(`es5/board/espruino/modules/${name}.js`), "espruino"),
    );
    const reachable = group.flatMap((name) => modules[name]);
    let scripts = shakeMethods(await Promise.all(linked), reachable);
    if (group.length > 1) scripts = encloseClasses(scripts, reachable);
    scripts.forEach((code, index) => shaken.set(group[index], code));
  }
  const small = shortenProperties(
    [...shaken.values()],
    [...runtime, ...Object.values(modules).flat()],
  );
  const result = new Map<string, string>();
  for (const [index, name] of [...shaken.keys()].entries()) {
    result.set(name, await compress(small[index], false));
    assertRunnable(result.get(name)!, "espruino", name);
  }
  return result;
}
