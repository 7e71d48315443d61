import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { BoardName } from "./boards";
import { inDist } from "./paths";
import { assertRunnable } from "./check";

/** What goes onto a board. Only Espruino has modules. */
export interface Upload {
  program: string;
  modules: Map<string, string>;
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
  let program = readFileSync(path, "utf8").replace(/^\uFEFF/, "");
  if (program.includes("\0")) throw new Error(`${path} is not UTF-8 text: save it as UTF-8`);
  if (/^\s*import[\s{*"']/m.test(program)) {
    const { bundleProgram } = await import("./bundle");
    program = await bundleProgram(resolve(path), board);
  } else assertRunnable(program, board, path);
  return { program, modules: board === "espruino" ? modulesOf(program) : new Map() };
}
