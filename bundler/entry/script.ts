// From a maker's entry file to one plain script, in which the entry's own text keeps its lines.

import { resolve } from "node:path";
import { BoardName } from "../boards";
import { asByteString } from "../byteStrings";
import { judge, Problem } from "../check/index";
import { BuildOptions } from "../check/options";
import { hoistEarly } from "../syntax/hoisting";
import { requestsOf } from "../syntax/requires";
import { Traced } from "../syntax/Traced";
import { Tree } from "../syntax/Tree";
import { folderModules } from "./folderModules";
import { Origins } from "./origins";
import { newNames, rename } from "./ownNames";
import { Rewriter } from "./rewrite";
import { isTypeScript, Source } from "./Source";
import { Need, Survey } from "./Survey";

/** Its two parts reach the library, and the board's modules, by `require` alone. */
export interface Script {
  /** What the entry imports. It runs first. */
  front: Traced;
  body: Traced;
  /** Whether they have a character for each byte, since the entry is not UTF-8. */
  isBytes: boolean;
  /** Whether every file parses. */
  readable: boolean;
  needs: Need[];
  /** What has been reported of its files. */
  problems: Problem[];
}

export const inBytes = (text: Traced): Traced => text.replace(/[^\0-\x7f]+/g, asByteString);

/** Its author counts on hoisting, and on names of its own. Espruino's own dialect has neither. */
function isModule({ code, path }: Source, origins: Origins): boolean {
  try {
    const tree = new Tree(code, origins.board);
    const isLinked = requestsOf(tree).some(({ name }) => origins.of(name, path) !== "board");
    const isCommonJs = origins.board === "kaluma" && isLinked;
    return isTypeScript(path) || tree.program.sourceType === "module" || isCommonJs;
  } catch {
    return false;
  }
}

export async function scriptOf(
  board: BoardName,
  path: string,
  options: BuildOptions = {},
): Promise<Script> {
  const entry = await Source.read(resolve(path), true);
  const { isBytes } = entry;
  const origins = new Origins(board, entry.path);
  const survey = new Survey(origins);
  const asModule = isModule(entry, origins);
  const { tree } = survey.add(entry, { hoisted: asModule, scoped: asModule });

  let [front, body] = [Traced.at(""), entry.text];
  if (tree) {
    const names = asModule ? newNames(tree, board) : new Map<string, string>();
    const globalOf = (name: string): string => names.get(name) ?? name;
    const isBundled = (name: string): boolean => origins.of(name, entry.path) === "bundle";
    const { prelude, edits, wanted } = new Rewriter(tree, { ...options, isBundled, globalOf });
    if (wanted.imports.length || wanted.requires.length) {
      const { bundleDependencies } = await import("./dependencies");
      front = await bundleDependencies(entry, wanted, { origins, survey, globalOf });
    }
    front = Traced.join([await folderModules(origins, survey), front]);
    // On a board without a screen of its own, this is how a program shares one with its files.
    if (survey.globals.has("g") && !wanted.names.includes("g")) names.delete("g");
    body = body.edit([...edits, ...rename(tree, names)]);
    const isSound = !survey.problems.some(({ certain }) => certain);
    if (asModule && board === "espruino" && isSound) body = hoistEarly(body);
    body = Traced.join([prelude, body]);
  }
  const { problems, readable, needs } = survey;
  judge(problems, board, entry.name, options);
  return { front: isBytes ? inBytes(front) : front, body, isBytes, readable, needs, problems };
}
