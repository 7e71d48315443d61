import type { Board } from "../Board";
import { latin1 } from "../../bundler/byteStrings";
import { parentOf } from "../runtime";
import { toBytes } from "./Storage";

const MAX_PATH = 63;
const SECTOR = 512;
/** FAT keeps times to two seconds. */
const TICK = 2000;

interface Item {
  path: string;
  /** Null for a folder. */
  content: Uint8Array | null;
  modified: number;
}

/** FAT compares names without case, and without their trailing dots and spaces. */
function keyOf(path: string): string {
  if (path.length > MAX_PATH) throw new Error("File path too long");
  const steps = path.split("/").filter(Boolean);
  return steps
    .map((step) => step.replace(/[a-z]/g, (letter) => letter.toUpperCase()).replace(/[. ]+$/, ""))
    .join("/");
}

/** require("fs") and E.openFile on a FAT card. There is no rename. */
export class SdCard {
  private readonly items = new Map<string, Item>();

  constructor(
    private readonly board: Board,
    private readonly capacity: number,
  ) {}

  /** The files by their paths as byte strings. Null is a folder. */
  contents(): Map<string, Uint8Array | null> {
    return new Map([...this.items.values()].map(({ path, content }) => [path, content]));
  }

  /** The module as the program sees it. */
  api(): object {
    const item = (path: string): Item | undefined => this.items.get(keyOf(path));
    return {
      readdirSync: (path = "") =>
        this.children(keyOf(path)).map((child) => child.path.split("/").pop()),
      statSync: (path: string) =>
        item(path) && {
          size: item(path)!.content?.length ?? 0,
          dir: !item(path)!.content,
          mtime: new Date(item(path)!.modified),
        },
      readFileSync: (path: string) => item(path)?.content && latin1(item(path)!.content!),
      writeFileSync: (path: string, data: unknown) => this.open(path, "w").write(data) >= 0,
      appendFileSync: (path: string, data: unknown) => this.open(path, "a").write(data) >= 0,
      mkdirSync: (path: string) => !!this.add(path, null),
      unlinkSync: (path: string) => {
        if (!item(path) || this.children(keyOf(path)).length)
          throw new Error("Unable to delete file");
        this.board.changeFlash(5);
        return this.items.delete(keyOf(path));
      },
      getFree: () => ({ freeSectors: Math.floor(this.free() / SECTOR), sectorSize: SECTOR }),
    };
  }

  /** `E.openFile`. */
  open(
    path: string,
    mode: string,
  ): Record<"read" | "seek" | "close", unknown> & { write(data: unknown): number } {
    const old = this.items.get(keyOf(path));
    const item = mode === "w" || (mode === "a" && !old) ? this.add(path, new Uint8Array(0)) : old;
    if (!item?.content) throw new Error("Could not open file: NO_FILE");
    let position = 0;
    const append = (bytes: Uint8Array): void => {
      const longer = new Uint8Array(item.content!.length + bytes.length);
      longer.set(item.content!);
      longer.set(bytes, item.content!.length);
      Object.assign(item, { content: longer, modified: this.now() });
    };
    return {
      read: (length: number) => {
        const piece = item.content!.subarray(position, position + length);
        position += piece.length;
        return piece.length ? latin1(piece) : undefined;
      },
      write: (data) => {
        const bytes = toBytes(data);
        if (bytes.length > this.free()) throw new Error("Unable to write file: DISK_ERR");
        this.board.changeFlash(5, () => append(bytes.subarray(0, bytes.length >> 1)));
        append(bytes);
        return bytes.length;
      },
      seek: (to: number) => void (position = to),
      close: () => this.board.checkPower(),
    };
  }

  private add(path: string, content: Uint8Array | null): Item {
    const key = keyOf(path);
    const old = this.items.get(key);
    const inFolder = !parentOf(key) || this.items.get(parentOf(key))?.content === null;
    if (!inFolder || /[:*?"<>|]/.test(path) || (old && !(old.content && content))) {
      throw new Error("Could not open file: INVALID_NAME");
    }
    this.board.changeFlash(5);
    // Whoever has the old file open reads on in the new one.
    const item = Object.assign(old ?? { path }, { content, modified: this.now() });
    this.items.set(key, item);
    return item;
  }

  private now(): number {
    return Math.floor(this.board.time.now() / TICK) * TICK;
  }

  private children(folder: string): Item[] {
    return [...this.items].filter(([key]) => parentOf(key) === folder).map(([, item]) => item);
  }

  private free(): number {
    return [...this.items.values()].reduce(
      (left, { content }) => left - (content?.length ?? 0),
      this.capacity,
    );
  }
}
