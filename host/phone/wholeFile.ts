import fs from "node:fs";
import { StagedFile } from "../disk/StagedFile";

/** Replaces a file in one step, so that a failure leaves the old one. It keeps that one's mode. */
export function writeWholeFile(path: string, text: string, newMode?: number): void {
  const old = fs.statSync(path, { throwIfNoEntry: false });
  // Such as /dev/stdout, which must not be renamed over.
  if (old && !old.isFile()) return fs.writeFileSync(path, text);
  const file = new StagedFile(old ? fs.realpathSync(path) : path, true, newMode);
  const bytes = Buffer.from(text);
  try {
    file.append(bytes, 0, bytes.length);
    file.commit();
  } finally {
    file.discard();
  }
}
