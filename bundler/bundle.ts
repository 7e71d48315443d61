// From the library's ES5 modules to one small script for a board.

import { readFileSync } from "node:fs";
import { Plugin, rollup } from "rollup";
import { minify } from "terser";
import { BoardName } from "./boards";
import { inDist } from "./paths";
import { cached } from "./cache";
import { assertRunnable } from "./check";
import { declareFirst } from "./declarations";
import { dissolveClasses } from "./dissolve";
import { hoistVars } from "./hoisting";
import { nestHelpers, releaseStartup } from "./nest";
import { declarationOrder, HOT, tuneHotPath } from "./tune";
import { pruneProperties } from "./prune";
import { shortenProperties } from "./rename";
import { shakeMethods } from "./shake";

/** The flags of board/features.ts. */
export interface Features {
  checked?: boolean;
  password?: boolean;
  srm?: boolean;
  card?: boolean;
  browse?: boolean;
}

interface Names {
  runtime: string[];
  /** The members of the project's interfaces, which objects of any class may have. */
  open: string[];
  /** What users can reach in each Espruino module. */
  modules: Record<string, string[]>;
}

function names(): Names {
  return JSON.parse(readFileSync(inDist("es5/names.json"), "utf8"));
}

/** Fills in what is known at build time, so that the other branch drops out. */
function constants(board: BoardName, features: Features): Plugin {
  const flags = (["checked", "password", "srm", "card", "browse"] as const).map(
    (flag) => `export var ${flag.toUpperCase()} = ${!!features[flag]};`,
  );
  const quirky = board === "espruino";
  const modules = new Map([
    [inDist("es5/board/features.js"), flags.join("\n")],
    [
      inDist("es5/src/io/quirks.js"),
      `export var BYTE_STRINGS = ${quirky}, SET_TRUNCATES = ${quirky}, SHORT_TURNS = true;`,
    ],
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

/** A firmware closes files and prints numbers, but never closes its radio or prints a ring. */
const NEVER_IN_FIRMWARE = ["BluetoothHost.close", "InputStreamBuffer.toString"];

/** Each removal can expose another, so they take turns until nothing more goes. */
async function dropUnused(code: string, keep: string[]): Promise<string> {
  const pruned = pruneProperties(shakeMethods([code], [], NEVER_IN_FIRMWARE)[0], keep);
  const folded = await generate("pruned", {
    name: "text",
    resolveId: (id) => id,
    load: () => pruned,
  });
  return folded === code ? code : dropUnused(folded, keep);
}

/** @param order puts the top-level names in the order in which to declare them */
async function compress(
  code: string,
  order: (names: string[]) => string[] = () => [],
): Promise<string> {
  const nameCache: { vars?: { props: Record<string, string> } } = {};
  const result = await minify(code, {
    ecma: 5,
    toplevel: true,
    nameCache,
    // Left to itself, terser writes code that Espruino cannot run. The check is the safety net.
    compress: {
      switches: false,
      lhs_constants: false,
      directives: false,

      hoist_funs: true,
      passes: 3,
      pure_getters: true,
      keep_fargs: false,
    },
    format: { ascii_only: true },
  });
  const renamed = nameCache.vars?.props ?? {};
  const short = order(Object.keys(renamed).map((key) => key.slice(1))).map(
    (name) => renamed["$" + name],
  );
  return hoistVars(declareFirst(result.code!, short));
}

const wrap = (code: string): string => `(function(){${code}})();\n`;

/** @param entry a module under board/, without its extension */
export async function bundleFirmware(
  entry: string,
  board: BoardName,
  features: Features,
): Promise<string> {
  const linked = await link(inDist(`es5/board/${entry}.js`), board, features);
  const { runtime, open } = names();
  return cached([linked, board, runtime, open], () => optimiseFirmware(linked, board, entry));
}

async function optimiseFirmware(linked: string, board: BoardName, entry: string): Promise<string> {
  const { runtime, open } = names();
  const dissolved = dissolveClasses(await dropUnused(linked, runtime), [...runtime, ...open]);
  const tuned = tuneHotPath(shortenProperties([dissolved], runtime)[0]);
  const nested =
    board === "espruino" ? nestHelpers(tuned.code, [...HOT, "ServerMachine_parse"]) : tuned.code;
  const small = await compress(nested, (all) => declarationOrder(all, tuned.hotNames, board));
  const code = wrap(releaseStartup(small));
  assertRunnable(code, board, entry);
  return code;
}

/** Bundles a user's program with what it imports. Its own property names stay as they are. */
export async function bundleProgram(path: string, board: BoardName): Promise<string> {
  const [shaken] = shakeMethods([await link(path, board)], []);
  const code = wrap(await cached(shaken, () => compress(shaken)));
  assertRunnable(code, board, path);
  return code;
}

const PARTS = ["obex-checked", "obex-password", "obex-srm"];
/** The modules that call a module's internal methods. */
const CALLERS: Record<string, string[]> = {
  obex: ["obex-files", ...PARTS],
  "obex-client": ["obex-browse", ...PARTS],
  "obex-files": ["obex", "obex-checked"],
};

/** The modules for Espruino's `require`, by name. */
export async function bundleModules(): Promise<Map<string, string>> {
  const { runtime, modules } = names();
  const all = Object.keys(modules);
  const linked = new Map<string, string>();
  for (const name of all)
    linked.set(name, await link(inDist(`es5/board/espruino/modules/${name}.js`), "espruino"));
  const shaken = new Map<string, string>();
  for (const name of all) {
    const group = [name, ...(CALLERS[name] ?? [])];
    // Only the helper module hands a ring out; elsewhere a `get` is the client's.
    const never = name === "obex-helper" ? [] : ["InputStreamBuffer.get"];

    const [code] = shakeMethods(
      group.map((member) => linked.get(member)!),
      modules[name],
      never,
    );
    shaken.set(name, nestHelpers(code, []));
  }
  const small = shortenProperties(
    [...shaken.values()],
    [...runtime, ...Object.values(modules).flat()],
  );
  const result = new Map<string, string>();
  for (const [index, name] of [...shaken.keys()].entries()) {
    result.set(name, await cached(small[index], () => compress(small[index])));
    assertRunnable(result.get(name)!, "espruino", name);
  }
  return result;
}
