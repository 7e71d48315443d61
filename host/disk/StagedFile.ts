import { randomInt } from "node:crypto";
import fs from "node:fs";
import { dirname, join, resolve } from "node:path";
import { AutoCloseInputStream, FileDescriptor } from "../../src/io/AutoCloseInputStream";
import { obexError } from "../../src/io/error";
import { InputStream } from "../../src/io/InputStream";
import { Code } from "../../src/protocol/codes";
import { atTheEnd } from "../process/atTheEnd";

const STAGED = /^\.obex-part-(\d+)-\d+$/;
const PERMISSIONS = 0o777;
const COPY_STEP = 65536;
/** What a file system says that keeps no owners, modes or times. */
const BARRED = ["EPERM", "EINVAL", "ENOTSUP", "ENOSYS"];

/** This process's staged files, with the paths that they are bound for. */
const arriving = new Map<string, string>();

export function isStaged(name: string): boolean {
  return STAGED.test(name);
}

/** Whether this is a staged file that nobody is writing any more. */
function isLeftover(folder: string, name: string): boolean {
  const pid = Number(STAGED.exec(name)?.[1]);
  return pid === process.pid ? !arriving.has(resolve(folder, name)) : !!pid && !isRunning(pid);
}

export function isArriving(path: string): boolean {
  // Some file systems ignore case.
  return [...arriving.values()].some((other) => other.toLowerCase() === path.toLowerCase());
}

/** A file under a hidden name, which takes its real one only when it is whole and on the disk. */
export class StagedFile {
  private readonly stage: string;
  private readonly release: () => void;
  private fd?: number;
  private written = 0;

  /** @param mode of a new file. One that replaces another gets that one's */
  constructor(
    private readonly path: string,
    private readonly overwrite: boolean,
    mode = 0o666,
  ) {
    // Beside its place, since no rename leaves a file system.
    this.stage = resolve(dirname(path), `.obex-part-${process.pid}-${randomInt(2 ** 40)}`);
    const old = overwrite && replaceable(path);
    this.release = atTheEnd(() => this.discard());
    try {
      // A secret is no more readable on its way than in its place.
      this.fd = fs.openSync(this.stage, "wx+", old ? old.mode & 0o600 : mode);
    } catch (error) {
      this.release();
      throw error;
    }
    arriving.set(this.stage, path);
  }

  get size(): number {
    return this.written;
  }

  append(bytes: Uint8Array, start: number, end: number): void {
    while (start < end) {
      const count = fs.writeSync(this.fd!, bytes, start, end - start, this.written);
      start += count;
      this.written += count;
    }
  }

  /** Takes all that is left of a stream that never waits. */
  appendAll(source: InputStream): void {
    const buffer = new Uint8Array(COPY_STEP);
    for (let count; (count = source.read(buffer)) > 0;) this.append(buffer, 0, count);
  }

  cutTo(size: number): void {
    fs.ftruncateSync(this.fd!, (this.written = size));
  }

  read(): InputStream {
    const readAt: FileDescriptor["readAt"] = (position, buffer, offset, length) =>
      fs.readSync(this.fd!, buffer, offset, length, position);
    return new AutoCloseInputStream({ readAt }, 0, this.written);
  }

  commit(modified?: Date): void {
    const { stage, path, overwrite } = this;
    const old = overwrite && replaceable(path);
    if (old) takeOver(this.fd!, old);
    if (modified) unless(BARRED, () => fs.futimesSync(this.fd!, new Date(), modified));
    fs.fsyncSync(this.fd!);
    this.close();
    if (overwrite || !linkUnlessTaken(stage, path)) fs.renameSync(stage, path);
    this.discard();
    syncFolder(dirname(path));
  }

  /** For a file that is never to be committed: not even a crash leaves it behind. */
  unlink(): void {
    fs.unlinkSync(this.stage);
  }

  discard(): void {
    arriving.delete(this.stage);
    this.release();
    try {
      this.close();
    } finally {
      fs.rmSync(this.stage, { force: true });
    }
  }

  private close(): void {
    const { fd } = this;
    this.fd = undefined;
    if (fd !== undefined) fs.closeSync(fd);
  }
}

/** Removes what a killed process has left in a folder. */
export function clearLeftovers(folder: string, names: string[] = fs.readdirSync(folder)): void {
  for (const name of names)
    if (isLeftover(folder, name)) fs.rmSync(join(folder, name), { force: true });
}

/** Makes a folder ready to take files. */
export function prepareFolder(path: string): void {
  fs.mkdirSync(path, { recursive: true });
  try {
    clearLeftovers(path);
  } catch (_notOurs) {
    // Another user's leftovers are no reason to fail.
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

/** Returns whether the action succeeded, and throws any error but those named. */
function unless(codes: string[], action: () => void): boolean {
  try {
    action();
    return true;
  } catch (error) {
    if (!codes.includes((error as NodeJS.ErrnoException).code!)) throw error;
    return false;
  }
}

/** The plain file at `path`, if any. Throws if what is there must stay: a rename would not ask. */
export function replaceable(path: string): fs.Stats | undefined {
  const old = fs.lstatSync(path, { throwIfNoEntry: false });
  if (!old || old.isSymbolicLink()) return undefined;
  if (!old.isFile()) throw obexError(Code.Conflict, `${path} is in the way: it is not a file`);
  // The system lets root write to anything, so the mode is asked too.
  if (old.mode & 0o222 && unless(["EACCES"], () => fs.accessSync(path, fs.constants.W_OK)))
    return old;
  throw obexError(Code.Forbidden, `${path} is read-only: make it writable to replace it`);
}

/** Gives a file another's owner and mode, where the system allows. Never set-user-ID: it is a peer's. */
function takeOver(fd: number, { uid, gid, mode }: fs.Stats): void {
  if (!unless(BARRED, () => fs.fchownSync(fd, uid, gid)))
    unless(BARRED, () => fs.fchownSync(fd, -1, gid));
  unless(BARRED, () => fs.fchmodSync(fd, mode & PERMISSIONS));
}

/** A link fails if the name is taken, even just now. Returns false where there are no links. */
function linkUnlessTaken(from: string, to: string): boolean {
  try {
    fs.linkSync(from, to);
    return true;
  } catch (error) {
    if (fs.lstatSync(to, { throwIfNoEntry: false })) throw error;
    return false;
  }
}

function syncFolder(path: string): void {
  if (process.platform === "win32") return;
  // The file is in its place by now, also where a folder cannot be opened or synced.
  unless(["EACCES", "EINVAL", "ENOTSUP"], () => {
    const fd = fs.openSync(path, "r");
    try {
      fs.fsyncSync(fd);
    } finally {
      fs.closeSync(fd);
    }
  });
}
