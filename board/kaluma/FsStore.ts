import { AutoCloseInputStream } from "../../src/io/AutoCloseInputStream";
import { refusal } from "../../src/io/error";
import { announce, Entry, Names, namesIn, ObjectStore } from "../../src/stores/ObjectStore";
import { Code } from "../../src/protocol/codes";
import { ObjectSink } from "../../src/session/IncomingBody";
import { attempt, entryAt, fs } from "./fs";
import { failReadersOf, openReader } from "./fsReader";
import { StagedFile, sweepStaged } from "./StagedFile";
import { advanceCount, BLOCK, bytesInUse, outdateCount, roomFor } from "./volumeMeter";

export interface FsOptions {
  /** The folder to serve, which is created if need be. "/" by default. */
  root?: string;
  /** The size of the volume, which Kaluma does not tell. By default that of the board's own. */
  capacity?: number;
  /** Promises that nothing else writes to the volume, which saves measuring it before each file. */
  exclusive?: boolean;
}

const arriving: string[] = [];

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
    this.interrupted = sweepStaged();
    this.exclusive = exclusive;
    if (exclusive) this.spaceLeft();
  }

  stat(path: string): Entry | undefined {
    return entryAt(this.root + path);
  }

  survey(length: number): boolean {
    return roomFor(length) <= this.surelyFree || advanceCount();
  }

  create(path: string, length?: number): ObjectSink {
    const needed = roomFor(length || 0);
    if (needed > this.surelyFree && needed > this.spaceLeft()) {
      throw refusal(Code.StoreFull, "Store full");
    }
    // Its entry may split a folder's pair of blocks.
    this.surelyFree = length === undefined ? 0 : Math.max(this.surelyFree - needed - 2 * BLOCK, 0);
    const file = new StagedFile();
    const target = this.root + path;
    const arrived = announce(arriving, target);
    return {
      synchronous: true,
      /** @hot */
      write(body) {
        file.append(body.bytes, body.start, body.end - body.start);
        body.drain();
      },
      beforeCommit: () => file.flush(),
      commit: (done) => {
        file.moveTo(target);
        failReadersOf(target);
        outdateCount();
        arrived();
        done();
      },
      abort() {
        arrived();
        file.discard();
      },
    };
  }

  receiving(path: string): boolean {
    return arriving.indexOf(this.root + path) >= 0;
  }

  open(path: string): AutoCloseInputStream {
    return openReader(this.root + path);
  }

  remove(path: string): void {
    attempt(() => fs.unlink(this.root + path));
    outdateCount();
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
    const free = Math.max(this.capacity - bytesInUse(), 0);
    if (this.exclusive) this.surelyFree = free;
    return free;
  }
}
