import fs from "node:fs";
import { join, sep } from "node:path";
import { clip } from "../../src/protocol/text";
import { isPlainName, RESERVED_PREFIX } from "../../src/stores/names";
import { isPortableName } from "./files";

const UNKNOWN = "\ufffd";
/** Leaves room in a name for a number. */
const MOST_BYTES = 240;

/**
 * Names for the files that no peer can ask for: those with a backslash, a control character or
 * bytes that are not UTF-8. Left out of a listing, they would be missing from a copy unnoticed.
 */
export class StandIns {
  /** The real path of each stand-in's path. */
  private readonly real = new Map<string, Buffer>();

  /** What to list an entry of a folder on the disk as. */
  nameFor(folder: string, bytes: Buffer): string {
    const name = bytes.toString();
    const fit = Buffer.from(name).equals(bytes) && isPlainName(name) && isPortableName(name);
    if (fit || name.toLowerCase().startsWith(RESERVED_PREFIX)) return name;
    const marked = [...name].map((sign) => (isPlainName("x" + sign) ? sign : UNKNOWN)).join("");
    let stem = isPortableName(marked) ? clip(marked, MOST_BYTES) : "";
    if (!stem.includes(UNKNOWN)) stem += UNKNOWN;
    const real = Buffer.concat([Buffer.from(folder + sep), bytes]);
    for (let count = 0; ; count++) {
      const standIn = count ? `${stem}-${count}` : stem;
      const path = join(folder, standIn);
      if (this.real.get(path)?.equals(real) === false || fs.existsSync(path)) continue;
      this.real.set(path, real);
      return standIn;
    }
  }

  /** What a stand-in's path stands for, while that exists. */
  behind(path: string): fs.Stats | undefined {
    const real = this.real.get(path);
    return real && fs.lstatSync(real, { throwIfNoEntry: false });
  }
}
