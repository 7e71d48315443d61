import { AutoCloseInputStream } from "../../src/io/AutoCloseInputStream";
import { refusal } from "../../src/io/error";
import { announce, Entry, Names, namesIn, ObjectStore } from "../../src/stores/ObjectStore";
import { Code } from "../../src/protocol/codes";
import { ObjectSink } from "../../src/session/IncomingBody";
import { attempt, entryAt, fs } from "./fs";
import { openReader, readers } from "./fsReader";
import { noteNewName, StagedFile, sweepStaged } from "./StagedFile";
import { advanceCount, BLOCK, bytesInUse, footprintOf, outdateCount, roomFor } from "./volumeMeter";

export interface FsOptions {
  /** The folder to serve, which is created if need be. "/" by default. */
  root?: string;
  /** The size of the volume, which Kaluma does not tell. By default that of the board's own. */
  capacity?: number;
  /** Promises that nothing else writes to the volume, which saves measuring it before a large file. */
  exclusive?: boolean;
}

/** Measuring takes 20 ms and more for each file there is, so one up to this size is simply tried. */
const SMALL = 8 * BLOCK;

const arriving: string[] = [];

/** Kaluma's littlefs volume. A body is staged in a hidden file, then renamed. */
export class FsStore implements ObjectStore {
  readonly maxName = 255;
  readonly interrupted?: boolean;
  private readonly root: string;
  private readonly capacity: number;
  private readonly exclusive?: boolean;
  /** The last measure, and this store's changes since. No file is refused without a new measure. */
  private expectedFree: number;
  /** A profile looks a file up before it replaces or removes it, which spares a second search. */
  private seenPath?: string;
  private seenEntry?: Entry;

  constructor({ root = "/", capacity, exclusive }: FsOptions = {}) {
    this.root = `/${root}/`.replace(/\/+/g, "/");
    this.capacity = capacity || (board.name.indexOf("pico2") ? 128 : 384) * BLOCK;
    this.expectedFree = this.capacity;
    if (this.root !== "/" && !this.stat("")) fs.mkdir(this.root);
    this.interrupted = sweepStaged();
    this.exclusive = exclusive;
    if (exclusive) this.spaceLeft();
  }

  stat(path: string): Entry | undefined {
    this.seenEntry = entryAt(this.root + path);
    this.seenPath = path;
    return this.seenEntry;
  }

  survey(length: number): boolean {
    return !this.isInDoubt(length) || advanceCount();
  }

  create(path: string, length = 0): ObjectSink {
    if (this.isInDoubt(length) && roomFor(length) > this.spaceLeft()) {
      throw refusal(Code.StoreFull, "Store full");
    }
    const replaced = this.knownFootprint(path);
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
        readers.fail(target);
        if (!replaced) noteNewName(target);
        this.noteGrowth(footprintOf(path, { size: file.size }) - replaced);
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
    this.noteGrowth(-this.knownFootprint(path));
  }

  names(folder: string): Names {
    return namesIn(fs.readdir(this.root + folder));
  }

  mkdir(path: string): void {
    attempt(() => fs.mkdir(this.root + path));
    this.noteGrowth(footprintOf(path, { size: 0, folder: true }));
  }

  rename(from: string, to: string): void {
    attempt(() => fs.rename(this.root + from, this.root + to));
  }

  /** An estimate from the sizes of all files: Kaluma has no call for it. */
  spaceLeft(): number {
    return (this.expectedFree = Math.max(this.capacity - bytesInUse(), 0));
  }

  /** Whether the volume must be measured before a file of this length is taken. */
  private isInDoubt(length: number): boolean {
    return roomFor(length) > this.expectedFree || (length > SMALL && !this.exclusive);
  }

  private knownFootprint(path: string): number {
    return path === this.seenPath && this.seenEntry ? footprintOf(path, this.seenEntry) : 0;
  }

  private noteGrowth(bytes: number): void {
    this.expectedFree = Math.max(this.expectedFree - bytes, 0);
    this.seenPath = undefined;
    outdateCount();
  }
}
