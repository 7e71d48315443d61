// A folder that ignores case and composition, as macOS's do. Linux has none without mounting one.

import fs from "node:fs";
import { join, resolve, sep } from "node:path";
import { tempFolder } from "../support/rig.js";

const ONE_PATH = `access exists lstat lutimes mkdir open opendir readdir readFile rm rmdir stat
  statfs unlink utimes writeFile`.split(/\s+/);
const TWO_PATHS = ["link", "rename"];

export const asMacOs = (name) => name.normalize("NFD").toLowerCase();

const real = { ...fs };
const roots = [];

function asStored(path) {
  const root = typeof path === "string" && roots.find((one) => resolve(path).startsWith(one + sep));
  if (!root) return path;
  const steps = resolve(path).slice(root.length + 1);
  return steps.split(sep).reduce((folder, step) => {
    const names = real.existsSync(folder + sep) ? real.readdirSync(folder) : [];
    return join(folder, names.find((name) => asMacOs(name) === asMacOs(step)) ?? step);
  }, root);
}

/** Until `unfoldAll`, this process sees the folder that way. */
export function foldingFolder() {
  for (const call of roots.length ? [] : [...ONE_PATH, ...TWO_PATHS]) {
    const paths = TWO_PATHS.includes(call) ? 2 : 1;
    fs[call + "Sync"] = (...given) =>
      real[call + "Sync"](...given.map((one, at) => (at < paths ? asStored(one) : one)));
  }
  roots.push(tempFolder());
  return roots.at(-1);
}

export function unfoldAll() {
  roots.length = 0;
  for (const call of [...ONE_PATH, ...TWO_PATHS]) fs[call + "Sync"] = real[call + "Sync"];
}
