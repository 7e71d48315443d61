import { readFileSync } from "node:fs";
import { BoardName } from "./boards";
import { CheckOptions } from "./check/options";
import { isLibraryModule } from "./entry/origins";
import { scriptOf } from "./entry/script";
import { Need } from "./entry/Survey";
import { inDist } from "./paths";
import { Settings } from "./settings";
import { requiredNames } from "./syntax/requires";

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
  /** The modules that the board must have by itself. */
  needs?: Need[];
  /** Whether a maker's program uses this library. */
  usesLibrary?: boolean;
  firmware?: FirmwareUse;
}

const readModules = new Map<string, { code: string; requires: string[] }>();

function libraryModule(name: string): { code: string; requires: string[] } {
  if (!readModules.has(name)) {
    const code = readFileSync(inDist(`espruino/${name}.js`), "utf8");
    readModules.set(name, { code, requires: requiredNames(code) });
  }
  return readModules.get(name)!;
}

function addModules(names: string[], found: Map<string, string>): Map<string, string> {
  for (const name of names) {
    if (found.has(name) || !isLibraryModule(name)) continue;
    const { code, requires } = libraryModule(name);
    addModules(requires, found.set(name, code));
  }
  return found;
}

/** The library's modules that `code` requires, and those that they do. */
export function modulesOf(code: string): Map<string, string> {
  return addModules(requiredNames(code), new Map());
}

/** A maker's program, with what it imports and with the library code that it uses. */
export async function loadProgram(
  board: BoardName,
  path: string,
  options: CheckOptions = {},
): Promise<Upload> {
  const { code, isBytes, standard, needs } = await scriptOf(board, path, options);
  const required = requiredNames(code);
  const byPackage = required.includes(`tiny-obex/${board}`);
  const usesLibrary = byPackage || (board === "espruino" && required.some(isLibraryModule));
  if (byPackage && !standard)
    throw new Error(`${path} must be standard JavaScript to use "tiny-obex/${board}"`);

  let program = code;
  // What only Espruino can read gets the library as modules.
  if (usesLibrary && standard) {
    const linked = await (await import("./library/index")).withLibrary(code, board);
    program = linked.library + linked.program;
  }
  const names = [...requiredNames(program), ...needs.map(({ name }) => name)];
  return {
    program,
    bytes: isBytes ? program : undefined,
    modules: board === "espruino" ? addModules(names, new Map()) : new Map(),
    needs: needs.map((need) => ({ ...need, certain: need.certain && !options.force })),
    usesLibrary,
  };
}
