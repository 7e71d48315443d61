import { readFileSync } from "node:fs";
import { BoardName } from "./boards";
import { inspect, judge, Problem } from "./check/index";
import { openConsoleIn } from "./check/openConsole";
import { BuildOptions } from "./check/options";
import { mendClasses } from "./entry/forEspruino";
import { isLibraryModule } from "./entry/origins";
import { inBytes, Script, scriptOf } from "./entry/script";
import { nameOf } from "./entry/Source";
import { Need } from "./entry/Survey";
import { Linked, linkLibrary } from "./library/index";
import { asLibrary, SourceMap, sourceMapOf } from "./output/sourceMap";
import { piecesToStore } from "./output/stored";
import { fromTokens } from "./output/tokens";
import { inDist } from "./paths";
import { Settings } from "./settings";
import { requiredNames } from "./syntax/requires";
import { freshName, Traced } from "./syntax/Traced";

/** What a ready-made firmware needs of a board. */
export interface FirmwareUse extends Pick<Settings, "uart" | "tx" | "rx"> {
  /** "gatt" is the service beside the console. */
  link: "uart" | "ble" | "gatt";
  /** Whether peers must prove a password. */
  hasPassword?: boolean;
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
  /** Of the program as the board stores it. */
  sourceMap?: SourceMap;
  firmware?: FirmwareUse;
  /** For a Bangle.js app, in place of boot code: its files as byte strings, the one to run first. */
  app?: Map<string, string>;
  /** Why the program's password guards nothing, if so. */
  openConsole?: string;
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

/** One script, in which the entry's lines keep their numbers. */
function layOut(board: BoardName, script: Script, linked: Linked): Traced {
  const { holder, edits } = linked;
  const whole = Traced.join([script.front, script.body]);
  const front = whole.edit(edits, 0, script.front.code.length);
  const body = whole.edit(edits, script.front.code.length);
  const [declaration, library] = [holder ? `var ${holder};` : "", asLibrary(linked.library)];
  if (board === "espruino") {
    const program = Traced.join([declaration, library, front, body]);
    return script.readable ? mendClasses(program) : program;
  }
  if (!library.code && !front.code) return body;
  // Kaluma's traces tell lines only, so what runs first is written last, on lines of its own.
  const start = freshName("$start", whole.code);
  const head = `${declaration}${start}.call(this);${start}=0;`;
  return Traced.join([head, body, `\nfunction ${start}(){\n`, library, "\n", front, "}"]);
}

/** What the check finds in the text that the board gets, at lines of which nothing has been said. */
function lastProblems(stored: Traced, board: BoardName, said: Problem[]): Problem[] {
  const text = board === "espruino" ? stored.respell(fromTokens(stored.code)) : stored;
  return inspect(text.code, board).findings.flatMap(({ at, message, certain, doubtful }) => {
    const place = text.placeAt(at);
    const line = place ? `${place.file}:${place.line}` : "the build's own code";
    const isKnown = said.some((problem) => problem.text.match(/^.*?:\d+/)?.[0] === line);
    return doubtful || isKnown ? [] : { text: `${line} ${message}, as it was built`, certain };
  });
}

/** A maker's program, with what it imports and with the library code that it uses. */
export async function loadProgram(
  board: BoardName,
  path: string,
  options: BuildOptions = {},
): Promise<Upload> {
  const script = await scriptOf(board, path, options);
  const { isBytes, readable, needs } = script;
  const code = script.front.code + script.body.code;
  const required = requiredNames(code);
  const byPackage = required.includes(`tiny-obex/${board}`);
  const usesLibrary = byPackage || (board === "espruino" && required.some(isLibraryModule));
  if (byPackage && !readable)
    throw new Error(`${path} must be standard JavaScript to use "tiny-obex/${board}"`);

  // The modules in Storage are whole. Their objects work only with each other's, so it is all or none.
  const wantsModules = options.wholeLibrary || needs.some(({ name }) => isLibraryModule(name));
  const isLinked = byPackage || (usesLibrary && readable && !wantsModules);
  const linked = isLinked ? await linkLibrary(code, board, options) : { library: "", edits: [] };
  const text = layOut(board, script, linked);
  const bytes = isBytes ? text : inBytes(text);
  const stored = board === "espruino" ? bytes.respell(piecesToStore(bytes.code)) : text;
  if (readable) judge(lastProblems(stored, board, script.problems), board, nameOf(path), options);

  const names = [...requiredNames(text.code), ...needs.map(({ name }) => name)];
  return {
    program: text.code,
    bytes: isBytes ? text.code : undefined,
    modules: board === "espruino" ? addModules(names, new Map()) : new Map(),
    needs: needs.map((need) => ({ ...need, certain: need.certain && !options.force })),
    usesLibrary,
    openConsole: board === "espruino" && usesLibrary ? openConsoleIn(code) : undefined,
    sourceMap: sourceMapOf(stored),
  };
}
