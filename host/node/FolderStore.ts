import fs from "node:fs";
import { join } from "node:path";
import { AutoCloseInputStream } from "../../src/io/AutoCloseInputStream";
import { obexError } from "../../src/io/error";
import { Entry, Names, ObjectStore } from "../../src/stores/ObjectStore";
import { Code } from "../../src/protocol/codes";
import { ObjectSink } from "../../src/session/IncomingBody";
import { isPortableName, openFile, StagedFile } from "./files";

const STAGED = /^\.obex-part-(\d+)-\d+$/;
const CODES: Record<string, Code> = {
  ENOENT: Code.NotFound,
  EACCES: Code.Forbidden,
  EPERM: Code.Forbidden,
  EROFS: Code.Forbidden,
  EEXIST: Code.Conflict,
  ENOTEMPTY: Code.PreconditionFailed,
  ENAMETOOLONG: Code.NameTooLong,
  ENOSPC: Code.StoreFull,
  EDQUOT: Code.StoreFull,
};

/** Staged files of this process, with the paths that they are bound for. */
const arriving = new Map<string, string>();
let stagedCount = 0;

function removeStaged(): void {
  for (const stage of arriving.keys()) fs.rmSync(stage, { force: true });
}

function attempt<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    const { code = "", message } = error as NodeJS.ErrnoException;
    throw CODES[code] ? obexError(CODES[code], message) : error;
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

/** A folder on the desktop. Links and devices in it are neither shown, followed nor replaced. */
export class FolderStore implements ObjectStore {
  readonly maxName = 255;
  readonly interrupted: boolean;
  private readonly root: string;

  constructor(root: string) {
    this.root = fs.realpathSync(root);
    const leftovers = fs.readdirSync(this.root).filter((name) => {
      const pid = Number(STAGED.exec(name)?.[1]);
      return pid === process.pid ? !arriving.has(this.onDisk(name)) : pid && !isRunning(pid);
    });
    leftovers.forEach((name) => fs.rmSync(this.onDisk(name), { force: true }));
    this.interrupted = leftovers.length > 0;
    process.off("exit", removeStaged).on("exit", removeStaged);
  }

  exposes(name: string): boolean {
    return isPortableName(name);
  }

  stat(path: string): Entry | undefined {
    const found = this.lstat(path);
    if (found?.isDirectory()) return { size: 0, folder: true };
    return found?.isFile() ? { size: found.size } : undefined;
  }

  receiving(path: string): boolean {
    // Some file systems ignore case.
    const wanted = this.onDisk(path).toLowerCase();
    return (
      this.isForeign(path) || [...arriving.values()].some((other) => other.toLowerCase() === wanted)
    );
  }

  create(path: string, length = 0): ObjectSink {
    this.refuseForeign(path);
    if (length > this.spaceLeft()) throw obexError(Code.StoreFull, "The disk is full");
    const file = attempt(
      () => new StagedFile(this.onDisk(`.obex-part-${process.pid}-${stagedCount++}`)),
    );
    arriving.set(file.stage, this.onDisk(path));
    return {
      synchronous: true,
      write(body) {
        attempt(() => file.append(body.bytes, body.start, body.end));
        body.drain();
      },
      commit: (done) => {
        attempt(() => file.commit(this.onDisk(path), true));
        arriving.delete(file.stage);
        done();
      },
      abort() {
        arriving.delete(file.stage);
        file.discard();
      },
    };
  }

  open(path: string): AutoCloseInputStream {
    return attempt(() =>
      openFile(this.onDisk(path), fs.constants.O_RDONLY | fs.constants.O_NOFOLLOW),
    );
  }

  remove(path: string): void {
    attempt(() => (this.stat(path)?.folder ? fs.rmdirSync : fs.unlinkSync)(this.onDisk(path)));
  }

  names(folder: string): Names {
    const entries = attempt(() => fs.opendirSync(this.onDisk(folder)));
    return { next: () => entries.readSync()?.name, close: () => entries.closeSync() };
  }

  mkdir(path: string): void {
    attempt(() => fs.mkdirSync(this.onDisk(path)));
  }

  rename(from: string, to: string): void {
    this.refuseForeign(to);
    attempt(() => fs.renameSync(this.onDisk(from), this.onDisk(to)));
  }

  spaceLeft(): number {
    const { bavail, bsize } = fs.statfsSync(this.root);
    return bavail * bsize;
  }

  private onDisk(path: string): string {
    return join(this.root, path);
  }

  private lstat(path: string): fs.Stats | undefined {
    return attempt(() => fs.lstatSync(this.onDisk(path), { throwIfNoEntry: false }));
  }

  private isForeign(path: string): boolean {
    return !!this.lstat(path) && !this.stat(path);
  }

  private refuseForeign(path: string): void {
    if (this.isForeign(path)) throw obexError(Code.Forbidden, `${path} is a link or a device`);
  }
}
