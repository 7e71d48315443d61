// Where a module comes from, by its name.

import { existsSync, statSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { BoardName } from "../boards";
import { inDist } from "../paths";
import { isBuiltInModule } from "../syntax/builtIn";

export type Origin =
  /** This library. */
  | "library"
  /** A local file or an npm package. */
  | "bundle"
  /** The modules/ folder beside the entry. */
  | "folder"
  /** Built in, or left to the board to find. */
  | "board";

/** Whether it is one of the library's modules for Espruino's `require`. */
export const isLibraryModule = (name: string): boolean =>
  /^obex(-[a-z]+)?$/.test(name) && existsSync(inDist(`espruino/${name}.js`));

function isInstalled(name: string, folder: string): boolean {
  const [owner] = /^(@[^/]+\/)?[^/]*/.exec(name)!;
  if (owner && existsSync(join(folder, "node_modules", owner))) return true;
  return folder !== dirname(folder) && isInstalled(name, dirname(folder));
}

export class Origins {
  constructor(
    readonly board: BoardName,
    private readonly entry: string,
  ) {}

  /** @param from the file that asks for it */
  of(name: string, from: string): Origin {
    if (/^(\.\.?(\/|$)|#)/.test(name) || isAbsolute(name)) return "bundle";
    if (/^tiny-obex(\/|$)/.test(name)) return "library";
    if (this.board === "espruino" && isLibraryModule(name)) return "library";
    if (isBuiltInModule(name, this.board) && this.board === "kaluma") return "board";
    if (this.inFolder(name)) return "folder";
    if (isBuiltInModule(name, this.board)) return "board";
    return isInstalled(name, dirname(from)) ? "bundle" : "board";
  }

  inFolder(name: string): string | undefined {
    if (this.board !== "espruino") return undefined;
    return [".min.js", ".js", ".ts", ""]
      .map((extension) => join(dirname(this.entry), "modules", name + extension))
      .find((path) => statSync(path, { throwIfNoEntry: false })?.isFile());
  }
}
