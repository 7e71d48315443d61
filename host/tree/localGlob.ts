// Patterns for local paths, which cmd.exe and PowerShell leave as they are.

import fs from "node:fs";
import { join, parse } from "node:path";
import { isStaged } from "../disk/StagedFile";
import { Folders, isPattern, Search } from "./Search";

function foldersBelow(root: string): Folders {
  return {
    async entryAt(steps) {
      const path = join(root, ...steps);
      if (!fs.existsSync(path)) return undefined;
      return { name: steps.at(-1)!, folder: fs.statSync(path).isDirectory() };
    },
    // A link to a folder is not entered, as it could lead in a circle.
    entriesOf: async (steps) =>
      fs
        .readdirSync(join(root, ...steps), { withFileTypes: true })
        .filter(({ name }) => !isStaged(name))
        .map((entry) => ({ name: entry.name, folder: entry.isDirectory() })),
  };
}

/** The local paths that an argument means. A name that exists as it is typed means itself. */
export async function expandLocal(typed: string): Promise<string[]> {
  if (!isPattern(typed) || fs.existsSync(typed)) return [typed];
  const isWindows = process.platform === "win32";
  const { root } = parse(typed);
  const pattern = isWindows ? typed.replaceAll("\\", "/") : typed;
  const steps = pattern.slice(root.length).split("/").filter(Boolean);
  const search = new Search(foldersBelow(root || "."), {
    foldersOnly: pattern.endsWith("/"),
    ignoresCase: isWindows,
  });
  const found = await search.find(steps);
  if (!found.length) throw new Error("There is no such file, and nothing here matches that");
  return found.map((path) => root + path.join("/"));
}
