// Espruino's fs has no rename, so a body is staged and then copied. While the journal
// exists, `settle` rebuilds the file that it names from the staged body.

import { AutoCloseInputStream } from "../../src/io/AutoCloseInputStream";
import { obexError } from "../../src/io/error";
import { Entry, Names, namesIn, ObjectStore } from "../../src/stores/ObjectStore";
import { Code } from "../../src/protocol/codes";
import { ObjectSink } from "../../src/session/IncomingBody";
import { openFile, streamOfCardFile } from "./cardFiles";

// Short names, for builds without long ones.
const STAGED = "OBEX.TMP";
const JOURNAL = "OBEX.JNL";
/** Espruino's buffer for a path, less its terminator. */
const MAX_PATH = 63;
const COPY_STEP = 512;
const ODD_SIGNS = '~:*?"<>|';

const fs = require<EspruinoFs>("fs");
let busy: boolean | undefined;

function full(): Error {
  return obexError(Code.StoreFull, "Card full");
}

function writeAll(file: EspruinoFile, data: string | Uint8Array): void {
  let count = 0;
  try {
    count = file.write(data);
  } catch (_diskError) {
    // This is how a full card fails.
  }
  if (count !== data.length) throw full();
}

function copy(from: string, to: string, onRefused: () => void): void {
  const source = openFile(from, "r");
  let target: EspruinoFile | undefined;
  try {
    target = openFile(to, "w");
    for (let piece; (piece = source.read(COPY_STEP));) writeAll(target, piece);
  } finally {
    source.close();
    if (target) target.close();
    // FAT will not have this name, or the file is read-only: trying again would block the card.
    else onRefused();
  }
}

/** Finishes what the journal names, and clears up. Returns whether there was anything to do. */
function settle(): boolean {
  if (fs.statSync(JOURNAL)) {
    const entry = fs.readFileSync(JOURNAL) || "";
    // Without its line end, the journal was cut short and nothing has been touched.
    if (entry.substr(-1) === "\n") copy(STAGED, entry.slice(0, -1), () => fs.unlinkSync(JOURNAL));
    fs.unlinkSync(JOURNAL);
  }
  return !!fs.statSync(STAGED) && fs.unlinkSync(STAGED);
}

/** A FAT card, after `E.connectSDCard` where the board needs that. */
export class SdStore implements ObjectStore {
  readonly maxName: number;
  readonly interrupted?: boolean;
  private readonly prefix: string;

  /** @param root the folder to serve, which is created if need be; the whole card by default */
  constructor(root?: string) {
    this.prefix = root ? root + "/" : "";
    this.maxName = MAX_PATH - this.prefix.length;
    if (root && !fs.statSync(root)) fs.mkdirSync(root);
    try {
      this.interrupted = !busy && settle();
    } catch (_noRoom) {
      // The staged body is safe, and `create` tries again.
    }
  }

  exposes(name: string): boolean {
    const upper = name.toUpperCase();
    // FAT ignores case and trailing dots and spaces, and "~" spells another name's short form.
    for (let at = 0; at < ODD_SIGNS.length; at++)
      if (name.indexOf(ODD_SIGNS[at]) >= 0) return false;
    const alias = name.charAt(0) === " " || ". ".indexOf(name.substr(-1)) >= 0;
    // All that Espruino runs from a card is node_modules/NAME.js.
    return !alias && upper.substr(-3) !== ".JS" && upper !== STAGED && upper !== JOURNAL;
  }

  stat(path: string): Entry | undefined {
    const found = this.prefix.length + path.length <= MAX_PATH && fs.statSync(this.prefix + path);
    return found ? { size: found.size, folder: found.dir } : undefined;
  }

  create(path: string, length?: number): ObjectSink {
    const target = this.onCard(path);
    if (busy) throw obexError(Code.Unavailable, "Card busy");
    settle();
    const old = (this.stat(path) || { size: 0 }).size;
    // The copy needs room too, less what the old file gives back. Clusters round both up.
    const checkRoom = (needed: number): void => {
      if (needed + 0x10000 > this.spaceLeft()) throw full();
    };
    if (length) checkRoom(length + Math.max(length - old, 0));
    const file = openFile(STAGED, "w");
    let written = 0;
    busy = true;
    return {
      synchronous: true,
      write(body) {
        writeAll(file, body.bytes.subarray(body.start, body.end));
        written += body.end - body.start;
        body.drain();
      },
      commit(done) {
        file.close();
        checkRoom(written - old);

        if (!fs.writeFileSync(JOURNAL, target + "\n")) throw full();
        settle();
        busy = false;
        done();
      },
      abort() {
        busy = false;
        file.close();
        settle();
      },
    };
  }

  open(path: string): AutoCloseInputStream {
    return streamOfCardFile(this.onCard(path));
  }

  remove(path: string): void {
    if (this.stat(path)!.folder && this.names(path).next()) {
      throw obexError(Code.PreconditionFailed, "Folder not empty");
    }
    fs.unlinkSync(this.onCard(path));
  }

  names(folder: string): Names {
    const path = folder ? this.onCard(folder) : this.prefix.slice(0, -1);
    return namesIn((fs.readdirSync(path) || []).filter((name) => name !== "." && name !== ".."));
  }

  mkdir(path: string): void {
    fs.mkdirSync(this.onCard(path));
  }

  /** Infinity on a build that cannot tell. */
  spaceLeft(): number {
    const space = fs.getFree && fs.getFree("");
    return space ? space.freeSectors * space.sectorSize : Infinity;
  }

  private onCard(path: string): string {
    if (path.length > this.maxName) throw obexError(Code.NameTooLong, "Path too long");
    return this.prefix + path;
  }
}
