import { Files, parentOf } from "../runtime";
import { FatImage } from "./FatImage";
import { BlockDevice, SdDriver, SECTORS } from "./SdDriver";

const SECTOR = 512;
/** Each change of a folder is a write to this sector, so that it can fail as one. */
const FOLDER_SECTOR = 0;
const WRITE_FLAG = 2;

const enum Errno {
  NotFound = -2,
  Failed = -5,
  Exists = -17,
}

/** Two entries may share their sectors. A folder has none. */
interface Entry {
  path: string;
  sectors?: number[];
  size: number;
}

interface Handle {
  entry: Entry;
  position: number;
  /** For a file being written: what does not fill a sector yet. */
  tail?: Uint8Array;
}

function fail(errno: Errno): never {
  throw Object.assign(new Error(`SystemError ${errno}`), { errno });
}

/** Kaluma's require("vfs_fat"). It drops its device's errors, and hands it several sectors at once. */
export class FatFs {
  readonly card: SdDriver;
  /** By their paths in upper case. */
  private readonly entries = new Map<string, Entry>();
  private readonly image = new FatImage((path) => this.childrenOf(path));
  /** Files lie beyond all that `image` draws. */
  private lastSector = SECTORS;

  constructor(
    private readonly capacity: number,
    onWrite: () => void,
  ) {
    this.card = new SdDriver(onWrite, (sector) => this.image.sector(sector));
  }

  contents(): Files {
    return new Map([...this.entries.values()].map((entry) => [entry.path, this.contentOf(entry)]));
  }

  setItem(path: string, content: Uint8Array | null): void {
    const entry: Entry = { path, size: content?.length ?? 0, sectors: content ? [] : undefined };
    for (let at = 0; at < entry.size; at += SECTOR) {
      const sector = new Uint8Array(SECTOR);
      sector.set(content!.subarray(at, at + SECTOR));
      this.card.sectors.set(++this.lastSector, sector);
      entry.sectors!.push(this.lastSector);
    }
    this.entries.set(path.toUpperCase(), entry);
    this.image.outdate();
  }

  /** What `new VFSFatFS(device)` gives. */
  volume(device: BlockDevice): object {
    const handles: Handle[] = [];
    const change = (action: () => unknown): void => {
      this.card.sectors.delete(FOLDER_SECTOR);
      this.quietly(() => device.write(FOLDER_SECTOR, new Uint8Array(SECTOR)));
      if (this.card.sectors.delete(FOLDER_SECTOR)) action();
      this.image.outdate();
    };
    const add = (given: string, rest: Omit<Entry, "path">): Entry => {
      const entry = { ...rest, path: this.resolve(given) };
      if (this.entries.has(entry.path.toUpperCase())) fail(Errno.Exists);
      if (this.find(parentOf(entry.path)).sectors) fail(Errno.NotFound);
      change(() => this.entries.set(entry.path.toUpperCase(), entry));
      return entry;
    };
    const unlink = (path: string): void => {
      const entry = this.find(path);
      if (this.childrenOf(entry.path).length) fail(Errno.Failed);
      change(() => this.entries.delete(entry.path.toUpperCase()));
      change(() => entry.sectors?.forEach((sector) => this.card.sectors.delete(sector)));
    };
    return {
      mount: () => {},
      open: (path: string, flags: number) => {
        if (!(flags & WRITE_FLAG)) return handles.push({ entry: this.find(path), position: 0 }) - 1;
        if (this.entries.has(this.resolve(path).toUpperCase())) unlink(path);
        const entry = add(path, { sectors: [], size: 0 });
        return handles.push({ entry, position: 0, tail: new Uint8Array(0) }) - 1;
      },
      // Both ignore a position, and a view's byteOffset.
      read: (id: number, view: Uint8Array, offset: number, length: number) =>
        this.read(device, handles[id], new Uint8Array(view.buffer, offset, length)),
      write: (id: number, view: Uint8Array, offset: number, length: number) =>
        this.write(device, handles[id], new Uint8Array(view.buffer, offset, length)),
      close: (id: number) => {
        const { entry, position, tail } = handles[id];
        if (tail?.length) this.write(device, handles[id], new Uint8Array(SECTOR - tail.length));
        if (tail) change(() => (entry.size = position));
        delete handles[id];
      },
      stat: (path: string) => ({
        type: this.find(path).sectors ? 1 : 2,
        size: this.find(path).size,
      }),
      readdir: (path: string) =>
        this.childrenOf(this.find(path).path).map((child) => child.path.split("/").pop()!),
      mkdir: (path: string) => void add(path, { size: 0 }),
      unlink,
      // It does not replace, and for a moment the file has both names.
      rename: (from: string, to: string) => {
        const entry = this.find(from);
        add(to, entry);
        change(() => this.entries.delete(entry.path.toUpperCase()));
      },
    };
  }

  private quietly(action: () => void): void {
    try {
      action();
    } catch (_dropped) {
      // As the module does.
    }
  }

  private read(device: BlockDevice, handle: Handle, into: Uint8Array): number {
    const { entry, position } = handle;
    const count = Math.min(into.length, entry.size - position);
    const first = Math.floor(position / SECTOR);
    const sectors = entry.sectors!.slice(first, Math.ceil((position + count) / SECTOR));
    const whole = new Uint8Array(sectors.length * SECTOR);
    for (let at = 0, run; at < sectors.length; at += run) {
      for (run = 1; sectors[at + run] === sectors[at] + run;) run++;
      const piece = new Uint8Array(run * SECTOR);
      this.quietly(() => device.read(sectors[at], piece));
      whole.set(piece, at * SECTOR);
    }
    into.set(whole.subarray(position % SECTOR, (position % SECTOR) + count));
    handle.position += count;
    return count;
  }

  /** On a full card it takes less, and reports no error. */
  private write(device: BlockDevice, handle: Handle, bytes: Uint8Array): number {
    const tail = handle.tail!;
    const room = (Math.floor(this.capacity / SECTOR) - this.card.sectors.size) * SECTOR;
    const count = Math.max(Math.min(bytes.length, room - tail.length), 0);
    const all = new Uint8Array(tail.length + count);
    all.set(tail);
    all.set(bytes.subarray(0, count), tail.length);
    const whole = all.length - (all.length % SECTOR);
    if (whole) this.quietly(() => device.write(this.lastSector + 1, all.slice(0, whole)));
    for (let at = 0; at < whole; at += SECTOR) handle.entry.sectors!.push(++this.lastSector);
    handle.tail = all.slice(whole);
    handle.position += count;
    return count;
  }

  private contentOf({ sectors, size }: Entry): Uint8Array | null {
    if (!sectors) return null;
    const content = new Uint8Array(sectors.length * SECTOR);
    sectors.forEach((sector, index) =>
      content.set(this.card.sectors.get(sector) ?? [], index * SECTOR),
    );
    return content.subarray(0, size);
  }

  private childrenOf(path: string): Entry[] {
    return [...this.entries]
      .filter(([key]) => parentOf(key) === path.toUpperCase())
      .map(([, child]) => child);
  }

  /** A name loses its last dots and spaces, and one with a sign that FAT forbids is "not found". */
  private resolve(path: string): string {
    if (/["*:<>?|]/.test(path)) fail(Errno.NotFound);
    return path.replace(/[. ]+(?=\/|$)/g, "").replace(/^\/+/, "");
  }

  private find(given: string): Entry {
    const path = this.resolve(given);
    return path
      ? (this.entries.get(path.toUpperCase()) ?? fail(Errno.NotFound))
      : { path, size: 0 };
  }
}
