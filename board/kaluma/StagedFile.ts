import { refusal } from "../../src/io/error";
import { Code } from "../../src/protocol/codes";
import { attempt, entryAt, fs, translated } from "./fs";

const PREFIX = ".obex-part";
/**
 * Staging makes three changes to a folder, and after every few littlefs rewrites the folder's log.
 * If that falls on a rename within the folder, it takes 4 s among 20 names. So from a dozen on, the
 * files are staged in a folder of their own.
 */
const OWN_FOLDER = ".obex-stage";
const MANY_NAMES = 12;

/** The names that the root had at the start, and those that stores have added. */
let rootNames = 0;
/** Numbers the staged files, so that two sessions can receive at once. */
let count = 0;
let swept = false;

/** Removes what a loss of power has left, once after each boot. Returns whether there was any. */
export function sweepStaged(): boolean {
  if (swept) return false;
  const names = fs.readdir("/");
  const leftovers = names.filter((name) => name.indexOf(PREFIX) === 0);
  if (names.indexOf(OWN_FOLDER) >= 0)
    fs.readdir("/" + OWN_FOLDER).forEach((name) => leftovers.push(`${OWN_FOLDER}/${name}`));
  leftovers.forEach((name) => fs.unlink("/" + name));
  rootNames = names.length;
  swept = true;
  return leftovers.length > 0;
}

export function noteNewName(path: string): void {
  if (path.lastIndexOf("/") === 0) rootNames++;
}

function stagingFolder(): string {
  if (rootNames < MANY_NAMES) return "/";
  try {
    // The program may have removed it.
    if (!entryAt("/" + OWN_FOLDER)) fs.mkdir("/" + OWN_FOLDER);
    return `/${OWN_FOLDER}/`;
  } catch (_noRoom) {
    return "/";
  }
}

/** A file that is written under a hidden name, and takes its place only when it is whole. */
export class StagedFile {
  private readonly stage = stagingFolder() + PREFIX + count++;
  private descriptor = attempt(() => fs.open(this.stage, "w"));
  size = 0;

  /** fs ignores a view's offset, so it gets the whole array and a range. @hot */
  append(bytes: Uint8Array, start: number, size: number): void {
    try {
      fs.write(this.descriptor, bytes, start, size);
    } catch (error) {
      throw translated(error);
    }
    this.size += size;
  }

  /** The first half of `moveTo`, for a turn of its own. */
  flush(): void {
    if (this.descriptor < 0) return;
    attempt(() => {
      this.closeOnce();
      // On a full volume, close() can succeed and leave the file empty.
      if (fs.stat(this.stage).size !== this.size) throw refusal(Code.StoreFull, "Store full");
    });
  }

  /** After a `flush` that has thrown, the file is only good for `discard`. */
  moveTo(path: string): void {
    this.flush();
    attempt(() => fs.rename(this.stage, path));
  }

  discard(): void {
    try {
      this.closeOnce();
    } finally {
      fs.unlink(this.stage);
    }
  }

  private closeOnce(): void {
    const open = this.descriptor;
    this.descriptor = -1;
    if (open >= 0) fs.close(open);
  }
}
