import { isUtf8 } from "node:buffer";
import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { BoardName } from "./boards";
import { inDist } from "./paths";
import { assertRunnable } from "./check";
import { Settings } from "./settings";

/** What a ready-made firmware needs of a board. */
export interface FirmwareUse extends Pick<Settings, "uart" | "tx" | "rx"> {
  link: "uart" | "ble";
}

/** What goes onto a board. Only Espruino has modules. */
export interface Upload {
  program: string;
  /** The program's own bytes, as a byte string, where they are not UTF-8. */
  bytes?: string;
  modules: Map<string, string>;
  firmware?: FirmwareUse;
}

/** The library's modules that `code` requires, and those that they do. */
export function modulesOf(code: string, found = new Map<string, string>()): Map<string, string> {
  for (const [, name] of code.matchAll(/require\(\s*["'](obex(?:-[a-z]+)?)["']\s*\)/g)) {
    const path = inDist(`espruino/${name}.js`);
    if (found.has(name) || !existsSync(path)) continue;
    found.set(name, readFileSync(path, "utf8"));
    modulesOf(found.get(name)!, found);
  }
  return found;
}

/** A user's program: bundled if it has imports, and otherwise as it is. */
export async function loadProgram(board: BoardName, path: string): Promise<Upload> {
  const file = readFileSync(path);
  if (file.includes(0))
    throw new Error(
      `${path} is not UTF-8 text: save it as UTF-8. A backup must keep the name that flash gave it`,
    );
  // Decoding would put U+FFFD in the place of a byte such as Latin-1's degree sign.
  let bytes = isUtf8(file) ? undefined : file.toString("latin1");
  let program = bytes ?? file.toString().replace(/^\uFEFF/, "");
  if (/^\s*import[\s{*"']/m.test(program)) {
    const [{ rollup }, { withLibrary }] = await Promise.all([
      import("rollup"),
      import("./library"),
    ]);
    const bundle = await rollup({
      input: resolve(path),
      external: /^tiny-obex\//,
      treeshake: false,
    });
    const { output } = await bundle.generate({ format: "cjs", strict: false });
    const linked = await withLibrary(output[0].code, board);
    program = linked.library + linked.program;
    if (bytes && /\\ufffd/i.test(program))
      throw new Error(`${path} has imports, so it must be saved as UTF-8`);
    bytes = undefined;
  } else assertRunnable(program, board, path);
  return { program, bytes, modules: board === "espruino" ? modulesOf(program) : new Map() };
}
