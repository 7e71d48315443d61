// From a maker's entry file to one plain script, in which the entry's own text keeps its lines.

import { resolve } from "node:path";
import { BoardName } from "../boards";
import { asByteString } from "../byteStrings";
import { judge } from "../check/index";
import { CheckOptions } from "../check/options";
import { hoistEarly } from "../passes/hoisting";
import { parseFor } from "../syntax/parse";
import { folderModules } from "./folderModules";
import { Origins } from "./origins";
import { rewriteEntry } from "./rewrite";
import { isTypeScript, Source } from "./Source";
import { Need, Survey } from "./Survey";

export interface Script {
  /** It reaches the library, and the board's modules, by `require` alone. */
  code: string;
  /** Whether `code` has a character for each byte, since the entry is not UTF-8. */
  isBytes: boolean;
  /** Whether it is standard JavaScript, which the optimiser can read. */
  standard: boolean;
  needs: Need[];
}

function parsesAsModule(code: string, board: BoardName): boolean {
  try {
    return parseFor(code, board).program.sourceType === "module";
  } catch {
    return false;
  }
}

export async function scriptOf(
  board: BoardName,
  path: string,
  options: CheckOptions = {},
): Promise<Script> {
  const entry = await Source.read(resolve(path), true);
  const { isBytes } = entry;
  const origins = new Origins(board, entry.path);
  const survey = new Survey(origins);
  // Modules and TypeScript are not Espruino's own dialect, and their authors count on hoisting.
  const hoisted = isTypeScript(path) || parsesAsModule(entry.code, board);
  const { tree } = survey.add(entry, { hoisted });

  let { code } = entry;
  if (tree) {
    const isBundled = (name: string): boolean => origins.of(name, entry.path) === "bundle";
    const { prelude, body, wanted } = rewriteEntry(tree, isBundled);
    let bundle = "";
    if (wanted.imports.length || wanted.requires.length) {
      const { bundleDependencies } = await import("./dependencies");
      bundle = await bundleDependencies(entry, wanted, origins, survey);
    }
    const front = (await folderModules(origins, survey)) + bundle;
    const mend = hoisted && board === "espruino" && !survey.problems.some(({ certain }) => certain);
    code = (isBytes ? asByteString(front) : front) + prelude + (mend ? hoistEarly(body) : body);
  }
  judge(survey.problems, board, entry.name, options);
  return { code, isBytes, standard: survey.standard, needs: survey.needs };
}
