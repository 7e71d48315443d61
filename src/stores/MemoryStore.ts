import { AutoCloseInputStream } from "../io/AutoCloseInputStream";
import { copyOf } from "../io/bytes";
import { refusal } from "../io/error";
import { Code } from "../protocol/codes";
import { ObjectSink } from "../session/IncomingBody";
import { announce, Entry, Names, namesIn, ObjectStore } from "./ObjectStore";

interface Item extends Entry {
  path: string;
  /** The content as it arrived. A small heap rarely has room for one large array. */
  pieces: Uint8Array[];
  removed?: boolean;
}

/** What an item is charged beyond its content, so that empty ones cannot fill the heap. */
const ITEM_COST = 64;

function costOf(item: Item): number {
  return ITEM_COST + item.path.length + item.size;
}

/** Files and folders in RAM. */
export class MemoryStore implements ObjectStore {
  readonly maxName = 255;
  /** RAM keeps no trace of a PUT that a restart has cut. */
  readonly interrupted = true;
  private readonly items: Item[] = [];
  private readonly arriving: string[] = [];

  /** @param free the most bytes that it may hold, files on their way in included */
  constructor(private free: number) {}

  spaceLeft(): number {
    return this.free;
  }

  stat(path: string): Entry | undefined {
    return this.itemAt(path);
  }

  create(path: string, length?: number): ObjectSink {
    const item: Item = { path, size: 0, pieces: [] };
    this.charge(costOf(item), length || 0);
    const arrived = announce(this.arriving, path);
    return {
      synchronous: true,
      inMemory: true,
      write: (body) => {
        this.append(item, body.bytes, body.start, body.end);
        body.drain();
      },
      commit: (done) => {
        this.remove(path);
        this.items.push(item);
        arrived();
        done();
      },
      abort: () => {
        arrived();
        this.free += costOf(item);
      },
    };
  }

  receiving(path: string): boolean {
    return this.arriving.indexOf(path) >= 0;
  }

  open(path: string): AutoCloseInputStream {
    const item = this.itemAt(path);
    if (!item) throw refusal(Code.NotFound, "Not found");
    const readAt = (
      position: number,
      buffer: Uint8Array,
      offset: number,
      length: number,
    ): number => {
      if (item.removed) throw refusal(Code.Conflict, "It has changed");
      let index = 0;
      while (position >= item.pieces[index].length) position -= item.pieces[index++].length;
      const count = Math.min(length, item.pieces[index].length - position);
      buffer.set(item.pieces[index].subarray(position, position + count), offset);
      return count;
    };
    return new AutoCloseInputStream({ readAt }, 0, item.size);
  }

  remove(path: string): void {
    const item = this.itemAt(path);
    if (this.within(path).length) throw refusal(Code.PreconditionFailed, "Folder not empty");
    if (!item) return;
    item.removed = true;
    this.items.splice(this.items.indexOf(item), 1);
    this.free += costOf(item);
  }

  names(folder: string): Names {
    const names = this.within(folder).map((item) =>
      item.path.substr(folder ? folder.length + 1 : 0),
    );
    return namesIn(names.filter((name) => name.indexOf("/") < 0));
  }

  mkdir(path: string): void {
    const item: Item = { path, size: 0, pieces: [], folder: true };
    this.charge(costOf(item), 0);
    this.items.push(item);
  }

  rename(from: string, to: string): void {
    const moved = this.within(from).concat([this.itemAt(from)!]);
    this.charge((to.length - from.length) * moved.length, 0);
    moved.forEach((item) => (item.path = to + item.path.substr(from.length)));
  }

  private append(item: Item, bytes: Uint8Array, start: number, end: number): void {
    const last = item.pieces[item.pieces.length - 1];
    this.charge(end - start, 0);
    item.size += end - start;
    // Tiny pieces would cost far more heap than they are charged, so they are joined.
    if (last && last.length < 128) {
      const joined = new Uint8Array(last.length + end - start);
      joined.set(last);
      joined.set(bytes.subarray(start, end), last.length);
      item.pieces[item.pieces.length - 1] = joined;
    } else item.pieces.push(copyOf(bytes, start, end));
  }

  private charge(cost: number, toFollow: number): void {
    if (cost + toFollow > this.free) throw refusal(Code.StoreFull, "Store full");
    this.free -= cost;
  }

  private itemAt(path: string): Item | undefined {
    return this.items.filter((item) => item.path === path)[0];
  }

  private within(folder: string): Item[] {
    return this.items.filter((item) => !folder || item.path.indexOf(folder + "/") === 0);
  }
}
