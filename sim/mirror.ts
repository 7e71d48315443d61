import fs from "node:fs";
import { dirname, join } from "node:path";
import { Board } from "./Board";
import { Files } from "./runtime";

function readFolder(root: string, folder: string, files: Files): Files {
  for (const entry of fs.readdirSync(join(root, folder), { withFileTypes: true })) {
    const path = folder ? `${folder}/${entry.name}` : entry.name;
    // Of the reserved files, only Bluetooth's link keys outlast a run.
    if (entry.name.startsWith(".obex") && path !== ".obex-keys") continue;
    if (entry.isFile()) files.set(path, fs.readFileSync(join(root, path)));
    if (entry.isDirectory()) readFolder(root, path, files.set(path, null));
  }
  return files;
}

/** Whether a path stays inside the folder: a board's own program may make any name. */
function isInside(root: string, path: string): boolean {
  const steps = path.split(/[/\\]/);
  return steps.every(
    (step, index) =>
      step &&
      step !== "." &&
      step !== ".." &&
      !fs
        .lstatSync(join(root, ...steps.slice(0, index + 1)), { throwIfNoEntry: false })
        ?.isSymbolicLink(),
  );
}

/** Loads a folder into a board's flash, and from then on keeps the folder up to date. */
export function mirrorFolder(board: Board, root: string): void {
  fs.mkdirSync(root, { recursive: true });
  for (const [path, content] of readFolder(root, "", new Map())) {
    if (path !== ".bootcde") board.setFile(path, content);
  }
  // Copies, because a model may change a file's bytes in place.
  const known: Files = new Map();
  for (const [path, content] of board.files()) known.set(path, content && Buffer.from(content));

  board.onFlashChanged = () => {
    const current = board.files();
    for (const [path, content] of current) {
      const old = known.get(path);
      if (content && old ? !Buffer.compare(content, old) : content === old) continue;
      known.set(path, content && Buffer.from(content));
      if (!isInside(root, path)) continue;
      fs.mkdirSync(content ? dirname(join(root, path)) : join(root, path), { recursive: true });
      if (!content) continue;
      const mode = path === ".obex-keys" ? 0o600 : undefined;
      fs.writeFileSync(join(root, ".obex-mirror"), content, { mode });
      const replaced = fs.statSync(join(root, path), { throwIfNoEntry: false });
      if (replaced && !mode) fs.chmodSync(join(root, ".obex-mirror"), replaced.mode & 0o777);
      fs.renameSync(join(root, ".obex-mirror"), join(root, path));
    }
    if (known.size === current.size) return;
    const gone = [...known].filter(([path]) => !current.has(path));
    // Children first. A folder stays if it holds something that the board never saw.
    for (const [path, content] of gone.sort(([a], [b]) => b.length - a.length)) {
      known.delete(path);
      if (!isInside(root, path) || !fs.existsSync(join(root, path))) continue;
      if (content) fs.rmSync(join(root, path));
      else if (!fs.readdirSync(join(root, path)).length) fs.rmdirSync(join(root, path));
    }
  };
}
