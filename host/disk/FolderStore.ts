import fs from "node:fs";
import { dirname, join } from "node:path";
import { AutoCloseInputStream } from "../../src/io/AutoCloseInputStream";
import { obexError } from "../../src/io/error";
import { Entry, Names, ObjectStore } from "../../src/stores/ObjectStore";
import { MAX_DEPTH } from "../../src/profiles/folders";
import { Code } from "../../src/protocol/codes";
import { ObjectSink } from "../../src/session/IncomingBody";
import { isPortableName } from "./files";
import { openFile } from "./openFile";
import { clearLeftovers, isArriving, isStaged, StagedFile } from "./StagedFile";
import { StandIns } from "./StandIns";

const CODES: Record<string, Code> = {
  ENOENT: Code.NotFound,
  EACCES: Code.Forbidden,
  EPERM: Code.Forbidden,
  EROFS: Code.Forbidden,
  EINVAL: Code.Forbidden,
  ENOTDIR: Code.NotFound,
  EISDIR: Code.Conflict,
  EBUSY: Code.Conflict,
  EFBIG: Code.TooLarge,
  EEXIST: Code.Conflict,
  ENOTEMPTY: Code.PreconditionFailed,
  ENAMETOOLONG: Code.NameTooLong,
  ENOSPC: Code.StoreFull,
  EDQUOT: Code.StoreFull,
};
/** The search for leftovers ends after so many names, so that a huge tree starts quickly. */
const MOST_SWEPT_NAMES = 50_000;

function attempt<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    const { code = "", message } = error as NodeJS.ErrnoException;
    throw CODES[code] ? obexError(CODES[code], message) : error;
  }
}

function freeIn(folder: string): number {
  const { bavail, bsize } = fs.statfsSync(folder);
  return bavail * bsize;
}

/** Clears what a killed process has left, nearest the root first. */
function sweep(root: string): void {
  const folders = [{ path: root, depth: 0 }];
  let seen = 0;
  for (const { path, depth } of folders) {
    try {
      const entries = fs.readdirSync(path, { withFileTypes: true });
      const names = entries.map(({ name }) => name);
      for (const entry of depth < MAX_DEPTH ? entries : [])
        if (entry.isDirectory()) folders.push({ path: join(path, entry.name), depth: depth + 1 });
      clearLeftovers(path, names);
      if ((seen += names.length) > MOST_SWEPT_NAMES) break;
    } catch (error) {
      // A subfolder that is closed to us does not close the rest.
      if (!depth) throw error;
    }
  }
}

/** Moves a file to another file system. A power cut in between leaves both, never neither. */
function moveAcross(from: string, to: string): void {
  const stats = fs.lstatSync(from);
  if (!stats.isFile())
    throw obexError(Code.NotImplemented, "A folder cannot leave its file system");
  const source = openFile(from);
  let copy: StagedFile | undefined;
  try {
    copy = new StagedFile(to, false, stats.mode & 0o777);
    copy.appendAll(source);
    if (fs.lstatSync(from).size !== copy.size) throw obexError(Code.Conflict, "It has changed");
    copy.commit(stats.mtime);
  } finally {
    source.close();
    copy?.discard();
  }
  fs.unlinkSync(from);
}

/**
 * A folder on the desktop. Links and devices in it are neither shown, followed nor replaced.
 * A file that is replaced keeps its mode, and a read-only one is not replaced.
 */
export class FolderStore implements ObjectStore {
  readonly maxName = 255;
  /** A server that was stopped cleanly in the middle of a PUT leaves no trace of that. */
  readonly interrupted: boolean = true;
  private readonly root: string;
  private readonly standIns = new StandIns();

  constructor(root: string) {
    this.root = fs.realpathSync(root);
    sweep(this.root);
  }

  exposes(name: string): boolean {
    return isPortableName(name);
  }

  stat(path: string): Entry | undefined {
    const found = this.lstat(path) ?? this.standIns.behind(this.onDisk(path));
    if (found?.isDirectory()) return { size: 0, folder: true };
    return found?.isFile() ? { size: found.size } : undefined;
  }

  /** @internal */
  modified(path: string): Date | undefined {
    return this.lstat(path)?.mtime;
  }

  /** @internal */
  setModified(path: string, time: Date): void {
    fs.lutimesSync(this.onDisk(path), new Date(), time);
  }

  receiving(path: string): boolean {
    return this.isForeign(path) || isArriving(this.onDisk(path));
  }

  create(path: string, length = 0): ObjectSink {
    const target = this.reachable(path);
    // A subfolder may be another file system.
    if (length > attempt(() => freeIn(dirname(target))))
      throw obexError(Code.StoreFull, "The disk is full");
    const file = attempt(() => new StagedFile(target, true));
    return {
      synchronous: true,
      write(body) {
        attempt(() => file.append(body.bytes, body.start, body.end));
        body.drain();
      },
      commit(done) {
        attempt(() => file.commit());
        done();
      },
      abort: () => file.discard(),
    };
  }

  open(path: string): AutoCloseInputStream {
    const flags = fs.constants.O_RDONLY | fs.constants.O_NOFOLLOW;
    return attempt(() => openFile(this.reachable(path), flags));
  }

  remove(path: string): void {
    const target = this.reachable(path);
    attempt(() => {
      if (!this.stat(path)?.folder) return fs.unlinkSync(target);
      // Unfinished files are not listed, so they must not keep a folder from being empty.
      const names = fs.readdirSync(target);
      if (names.every(isStaged)) names.forEach((name) => fs.unlinkSync(join(target, name)));
      fs.rmdirSync(target);
    });
  }

  names(folder: string): Names {
    const target = this.reachable(folder);
    // As bytes, since a name need not be UTF-8.
    const encoding = "buffer" as BufferEncoding;
    const entries = attempt(() => fs.opendirSync(target, { encoding }));
    return {
      next: () => {
        const entry = entries.readSync();
        return entry ? this.standIns.nameFor(target, Buffer.from(entry.name)) : undefined;
      },
      close: () => entries.closeSync(),
    };
  }

  mkdir(path: string): void {
    attempt(() => fs.mkdirSync(this.reachable(path)));
  }

  rename(from: string, to: string): void {
    const [source, target] = [this.reachable(from), this.reachable(to)];
    attempt(() => {
      try {
        fs.renameSync(source, target);
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== "EXDEV") throw error;
        moveAcross(source, target);
      }
    });
  }

  spaceLeft(): number {
    return freeIn(this.root);
  }

  private onDisk(path: string): string {
    return join(this.root, path);
  }

  private lstat(path: string): fs.Stats | undefined {
    return attempt(() => fs.lstatSync(this.onDisk(path), { throwIfNoEntry: false }));
  }

  private isForeign(path: string): boolean {
    const found = this.lstat(path);
    return !!found && !found.isFile() && !found.isDirectory();
  }

  /** The path on the disk, unless peers are to keep off what is there. */
  private reachable(path: string): string {
    const target = this.onDisk(path);
    if (this.isForeign(path)) throw obexError(Code.Forbidden, `${path} is a link or a device`);
    if (this.standIns.behind(target) && !this.lstat(path))
      throw obexError(Code.Forbidden, `${path} has a name that OBEX cannot carry: rename it`);
    return target;
  }
}
