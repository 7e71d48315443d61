import fs from "node:fs";

/** Replaces a file in one step, so that a failure leaves the old one. It keeps that one's mode. */
export function writeWholeFile(path: string, text: string, newMode?: number): void {
  const old = fs.statSync(path, { throwIfNoEntry: false });
  // Such as /dev/stdout, which must not be renamed over.
  if (old && !old.isFile()) return fs.writeFileSync(path, text);
  const target = old ? fs.realpathSync(path) : path;
  const stage = `${target}.${process.pid}.part`;
  try {
    fs.writeFileSync(stage, text, { mode: newMode, flag: "wx", flush: true });
    if (old) fs.chmodSync(stage, old.mode & 0o777);
    fs.renameSync(stage, target);
  } finally {
    fs.rmSync(stage, { force: true });
  }
}
