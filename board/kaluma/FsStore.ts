import { AutoCloseInputStream } from "../../src/io/AutoCloseInputStream";
import { obexError } from "../../src/io/error";
import { Entry, Names, namesIn, ObjectStore } from "../../src/stores/ObjectStore";
import { Code } from "../../src/protocol/codes";
import { ObjectSink } from "../../src/session/IncomingBody";

export interface FsOptions {
  /** The folder to serve, which is created if need be. "/" by default. */
  root?: string;
  /** The size of the volume, which Kaluma does not tell. By default that of the board's own. */
  capacity?: number;
  /** Promises that nothing else writes to the volume, which saves measuring it before each file. */
  exclusive?: boolean;
}

const fs = require<KalumaFs>("fs");
const STAGED = ".obex-part";
const BLOCK = 4096;
/** littlefs keeps a file up to this size in its folder's own blocks. */
const INLINE = 256;
const ERRNO_CODES: Record<number, Code> = {
  2: Code.NotFound,
  17: Code.Conflict,
  28: Code.StoreFull,
  36: Code.NameTooLong,
  39: Code.PreconditionFailed,
};

/** Numbers the staged files, so that two sessions can receive at once. */
let staged = 0;
const arriving: string[] = [];

function translated(error: unknown): unknown {
  const code = ERRNO_CODES[-(error as KalumaError).errno!];
  return code ? obexError(code, (error as Error).message) : error;
}

function attempt<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw translated(error);
  }
}

// Each block of a file begins with pointers to earlier ones: eight bytes on average.
function blocksOfFile(size: number): number {
  return size > INLINE ? Math.ceil((size - 8) / (BLOCK - 8)) : 0;
}

function blocksOfFolder(folder: string): number {
  let blocks = 0;
  let entryBytes = 1;
  fs.readdir(folder).forEach((name) => {
    const { type, size } = fs.stat(folder + name);
    blocks += type === 2 ? blocksOfFolder(`${folder}${name}/`) : blocksOfFile(size);
    entryBytes += 16 + name.length + (size > INLINE ? 0 : size);
  });
  // Entries live in pairs of blocks, which split when half full.
  return blocks + 2 * Math.ceil(entryBytes / (BLOCK / 2));
}

/** Kaluma's littlefs volume. A body is staged in a hidden file, then renamed. */
export class FsStore implements ObjectStore {
  readonly maxName = 255;
  readonly interrupted?: boolean;
  private readonly root: string;
  private readonly capacity: number;
  private readonly exclusive?: boolean;
  /** On a volume of our own: at least this much is free. */
  private surelyFree = 0;

  constructor({ root = "/", capacity, exclusive }: FsOptions = {}) {
    this.root = `/${root}/`.replace(/\/+/g, "/");
    this.capacity = capacity || (board.name.indexOf("pico2") ? 128 : 384) * BLOCK;
    if (this.root !== "/" && !this.stat("")) fs.mkdir(this.root);
    const leftovers = staged ? [] : fs.readdir("/").filter((name) => name.indexOf(STAGED) === 0);
    leftovers.forEach((name) => fs.unlink("/" + name));
    this.interrupted = leftovers.length > 0;
    this.exclusive = exclusive;
    if (exclusive) this.spaceLeft();
  }

  stat(path: string): Entry | undefined {
    try {
      const { type, size } = fs.stat(this.root + path);
      return { size, folder: type === 2 };
    } catch (error) {
      // Any other failure must not pass for a free name.
      if ((error as KalumaError).errno === -2) return undefined;
      throw translated(error);
    }
  }

  create(path: string, length?: number): ObjectSink {
    const needed = blocksOfFile(length || 0) * BLOCK;
    if (needed > this.surelyFree && needed > this.spaceLeft()) {
      throw obexError(Code.StoreFull, "Store full");
    }
    // Its entry may split a folder's pair of blocks.
    this.surelyFree = length === undefined ? 0 : Math.max(this.surelyFree - needed - 2 * BLOCK, 0);
    const stage = `/${STAGED}${staged++}`;
    let fd = attempt(() => fs.open(stage, "w"));
    let written = 0;
    const arrived = (): unknown => arriving.splice(arriving.indexOf(this.root + path), 1);
    arriving.push(this.root + path);
    const close = (): void => {
      const open = fd;
      fd = -1;
      if (open >= 0) fs.close(open);
    };
    return {
      synchronous: true,
      write(body) {
        const size = body.end - body.start;
        try {
          // fs ignores a view's offset, so it gets the whole array and a range.
          fs.write(fd, body.bytes, body.start, size);
        } catch (error) {
          throw translated(error);
        }
        written += size;
        body.drain();
      },
      commit: (done) => {
        attempt(close);
        // On a full volume, close() can succeed and leave the file empty.
        if (fs.stat(stage).size !== written) throw obexError(Code.StoreFull, "Store full");
        attempt(() => fs.rename(stage, this.root + path));
        arrived();
        done();
      },
      abort() {
        arrived();
        try {
          close();
        } finally {
          fs.unlink(stage);
        }
      },
    };
  }

  receiving(path: string): boolean {
    return arriving.indexOf(this.root + path) >= 0;
  }

  open(path: string): AutoCloseInputStream {
    // stat() goes first, because a failed open() leaks a handle.
    const { size } = attempt(() => fs.stat(this.root + path));
    const fd = fs.open(this.root + path, "r");
    const readAt = (position: number, buffer: Uint8Array, offset: number, length: number): number =>
      fs.read(fd, buffer, buffer.byteOffset + offset, length, position);
    return new AutoCloseInputStream({ readAt, close: () => fs.close(fd) }, 0, size);
  }

  remove(path: string): void {
    attempt(() => fs.unlink(this.root + path));
  }

  names(folder: string): Names {
    return namesIn(fs.readdir(this.root + folder));
  }

  mkdir(path: string): void {
    this.surelyFree = 0;
    attempt(() => fs.mkdir(this.root + path));
  }

  rename(from: string, to: string): void {
    attempt(() => fs.rename(this.root + from, this.root + to));
  }

  /** An estimate from the sizes of all files: Kaluma has no call for it. */
  spaceLeft(): number {
    const free = Math.max(this.capacity - blocksOfFolder("/") * BLOCK, 0);
    if (this.exclusive) this.surelyFree = free;
    return free;
  }
}
