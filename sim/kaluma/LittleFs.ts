import { Files, parentOf } from "../runtime";

const BLOCK = 4096;
const INLINE = 256;
const NAME_BYTES = 255;

const enum Errno {
  NotFound = -2,
  BadDescriptor = -9,
  Exists = -17,
  NotFolder = -20,
  IsFolder = -21,
  Full = -28,
  NameTooLong = -36,
  NotEmpty = -39,
}

interface Handle {
  path: string;
  /** For a file being written: what it will hold once it is closed. */
  pieces?: Uint8Array[];
  content: Uint8Array;
  position: number;
  failed?: boolean;
  /** For a reader whose file has changed: the count of `allocated` at which its blocks are reused. */
  reusedAt?: number;
}

/** Tells the board of a change of flash, and whether it begins by erasing a block. */
export type OnChange = (erases: number) => void;

// Errors have a negative errno and no code.
function fail(errno: Errno): never {
  throw Object.assign(new Error(`SystemError ${errno}`), { errno });
}

function blocksFor(size: number): number {
  return size > INLINE ? Math.ceil((size - 8) / (BLOCK - 8)) : 0;
}

/** Kaluma's require("fs") on littlefs. A file's new content appears as a whole, when it is closed. */
export class LittleFs {
  readonly items: Files = new Map();
  private handles: (Handle | null)[] = [];
  /** How many blocks have been handed out. littlefs goes round all free ones in turn. */
  private allocated = 0;
  private readonly volume = { __pathout: "" };

  constructor(
    private readonly capacity: number,
    private readonly onChange: OnChange,
  ) {}

  get openFiles(): number {
    return this.handles.filter(Boolean).length;
  }

  freeBlocks(): number {
    let used = 2;
    for (const content of this.items.values()) used += content ? blocksFor(content.length) : 2;
    for (const handle of this.handles)
      if (handle?.pieces && !handle.failed) used += blocksFor(handle.position);
    return Math.floor(this.capacity / BLOCK) - used;
  }

  /** Gives a path new content. Its open readers keep the old, whose blocks now count as free. */
  setItem(path: string, content: Uint8Array | null): void {
    this.resolve(path);
    this.items.set(path, content);
    this.orphanReaders(path);
  }

  /** The module for one boot. */
  api(Bytes: Uint8ArrayConstructor): object {
    this.handles = [];
    return {
      __opens: this.handles,
      __lookup: (path: string) => (this.resolve(path), this.volume),
      open: this.open.bind(this),
      read: this.read.bind(this),
      write: this.write.bind(this),
      close: this.close.bind(this),
      stat: this.stat.bind(this),
      readdir: this.readdir.bind(this),
      mkdir: this.mkdir.bind(this),
      rename: this.rename.bind(this),
      unlink: this.unlink.bind(this),
      rmdir: this.unlink.bind(this),
      exists: (path: string) => this.items.has(this.resolve(path)),
      readFile: (path: string) => new Bytes(this.find(this.resolve(path)) ?? fail(Errno.IsFolder)),
      writeFile: (path: string, data: Uint8Array) => {
        const fd = this.open(path, "w");
        this.write(fd, data);
        this.close(fd);
      },
    };
  }

  private open(given: string, flags = "r"): number {
    const path = this.resolve(given);
    // Only "w" creates a file, and it is there at once, empty.
    if (flags === "w" && !this.items.has(path)) this.add(path, new Uint8Array(0));
    const content = this.find(path) ?? fail(Errno.IsFolder);
    const free = this.handles.includes(null) ? this.handles.indexOf(null) : this.handles.length;
    const pieces = { w: [], a: [content] }[flags];
    this.handles[free] = { path, content, pieces, position: flags === "a" ? content.length : 0 };
    // An append begins with a copy of the last block.
    if (flags === "a") this.allocated++;
    return free;
  }

  // Like write(), it ignores a view's byteOffset.
  private read(
    fd: number,
    view: Uint8Array,
    offset = 0,
    length = view.length,
    position = -1,
  ): number {
    const handle = this.handles[fd] ?? fail(Errno.BadDescriptor);
    if (position >= 0) handle.position = position;
    const piece = handle.content.subarray(handle.position, handle.position + length);
    const reused = this.allocated >= handle.reusedAt! && handle.content.length > INLINE;
    new Uint8Array(view.buffer, offset, length).set(reused ? piece.map((byte) => ~byte) : piece);
    handle.position += piece.length;
    return piece.length;
  }

  private write(fd: number, view: Uint8Array, offset = 0, length = view.length): number {
    const handle = this.handles[fd];
    if (!handle?.pieces) fail(Errno.BadDescriptor);
    const more = blocksFor(handle.position + length) - blocksFor(handle.position);
    if (more > this.freeBlocks()) {
      handle.failed = true;
      fail(Errno.Full);
    }
    this.onChange(more);
    this.allocated += more;
    handle.pieces.push(new Uint8Array(view.buffer, offset, length).slice());
    handle.position += length;
    return length;
  }

  // After a failed write it succeeds, and leaves the file as it was.
  private close(fd: number): void {
    const { pieces, failed, path, position } = this.handles[fd] ?? fail(Errno.BadDescriptor);
    if (pieces && !failed && this.items.has(path)) {
      this.onChange(0);
      const content = new Uint8Array(position);
      pieces.reduce((at, piece) => (content.set(piece, at), at + piece.length), 0);
      this.items.set(path, content);
    }
    this.handles[fd] = null;
    if (pieces && !failed) this.orphanReaders(path);
  }

  private stat(path: string): object {
    const content = this.find(this.resolve(path));
    return {
      type: content ? 1 : 2,
      size: content?.length ?? 0,
      isFile: () => !!content,
      isDirectory: () => !content,
    };
  }

  private readdir(given: string): string[] {
    const path = this.resolve(given);
    if (this.find(path)) fail(Errno.NotFolder);
    const children = [...this.items.keys()].filter((child) => parentOf(child) === path);
    return children.map((child) => child.slice(path ? path.length + 1 : 0)).sort();
  }

  private mkdir(given: string): void {
    if (!this.resolve(given) || this.items.has(this.resolve(given))) fail(Errno.Exists);
    if (this.freeBlocks() < 2) fail(Errno.Full);
    this.add(this.resolve(given), null);
  }

  // It removes empty folders too.
  private unlink(path: string): void {
    if (!this.find(this.resolve(path)) && this.readdir(path).length) fail(Errno.NotEmpty);
    this.onChange(0);
    this.items.delete(this.resolve(path));
    this.orphanReaders(this.resolve(path));
  }

  // It replaces its target, in one step.
  private rename(given: string, target: string): void {
    const [from, to] = [this.resolve(given), this.resolve(target)];
    const content = this.find(from);
    if (this.items.get(to) === null) fail(Errno.IsFolder);
    this.add(to, content);
    this.orphanReaders(to);
    for (const [path, inner] of [...this.items]) {
      if (path.startsWith(from + "/")) this.items.set(to + path.slice(from.length), inner);
      if (path === from || path.startsWith(from + "/")) this.items.delete(path);
    }
  }

  private orphanReaders(path: string): void {
    for (const handle of this.handles) {
      if (handle?.path === path) handle.reusedAt ??= this.allocated + this.freeBlocks();
    }
  }

  /** A NUL ends a path, and ".." is followed. The volume remembers the last one. */
  private resolve(path: string): string {
    const steps: string[] = [];
    for (const step of path.split("\0")[0].split("/")) {
      if (step === "..") steps.pop();
      else if (step && step !== ".") steps.push(step);
    }
    this.volume.__pathout = "/" + steps.join("/");
    return steps.join("/");
  }

  private find(path: string): Uint8Array | null {
    if (path && !this.items.has(path))
      fail(this.items.get(parentOf(path)) ? Errno.NotFolder : Errno.NotFound);
    return this.items.get(path) ?? null;
  }

  private add(path: string, content: Uint8Array | null): void {
    if (this.find(parentOf(path))) fail(Errno.NotFolder);
    // JerryScript hands names over in CESU-8: three bytes for each half of a surrogate pair.
    const units = path.slice(path.lastIndexOf("/") + 1).split("");
    if (units.reduce((sum, unit) => sum + new TextEncoder().encode(unit).length, 0) > NAME_BYTES)
      fail(Errno.NameTooLong);
    this.onChange(0);
    this.items.set(path, content);
  }
}
