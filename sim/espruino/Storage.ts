import { makeCrc32 } from "../../src/protocol/crc32";
import type { Board } from "../Board";
import { bytesOf, latin1 } from "../../bundler/byteStrings";
import { Chunks, StorageFile } from "./StorageFile";

const NAME_LENGTH = 28;
const HEADER = 32;
/** An nRF52 writes a word in 41 us, and erases a page of 4 KB in 85 ms. */
const WRITE_MS_PER_BYTE = 0.041 / 4;
const ERASE_MS_PER_BYTE = 85 / 4096;

export function footprint(size: number): number {
  return HEADER + Math.ceil(size / 4) * 4;
}

function stored(name: unknown): string {
  const cut = String(name).split("\0")[0].slice(0, NAME_LENGTH);
  return cut[1] === ":" ? cut.slice(2) : cut;
}

export function toBytes(data: unknown): Uint8Array {
  if (typeof data === "string") return bytesOf(data);
  if (typeof data === "number") return Uint8Array.of(data);
  if (Array.isArray(data)) return Uint8Array.from(data.flatMap((part) => [...toBytes(part)]));
  return Uint8Array.from(data as ArrayLike<number>);
}

const isErased = (bytes: Uint8Array): boolean => bytes.every((byte) => byte === 0xff);

/** require("Storage"): a journal of flat files, in which erasing only makes trash. */
export class Storage {
  readonly files = new Map<string, Uint8Array>();
  /** False makes `compact()` do nothing, as it does without memory or on a low battery. */
  compacts = true;
  /** How many times it has been compacted. */
  compactions = 0;
  private readonly laterChunks = new Set<string>();
  private trash: number[] = [];

  constructor(
    private readonly board: Board,
    private readonly capacity: number,
    private readonly print: (text: string) => void,
  ) {}

  /** The module as the program sees it. */
  api(): object {
    return {
      read: this.read.bind(this),
      write: this.write.bind(this),
      erase: this.erase.bind(this),
      compact: this.compact.bind(this),
      getStats: this.getStats.bind(this),
      getFree: () => this.getStats().freeBytes,
      list: this.list.bind(this),
      open: this.open.bind(this),
      writeJSON: (name: string, value: unknown) => this.write(name, JSON.stringify(value)),
      readJSON: this.readJSON.bind(this),
      hash: this.hash.bind(this),
    };
  }

  readJSON(name: string, orUndefined?: boolean): unknown {
    try {
      return this.files.has(stored(name)) ? JSON.parse(this.read(name)!) : undefined;
    } catch (error) {
      if (!orUndefined) throw error;
    }
  }

  /** Espruino's is of the files' names and places, so it too changes when one is written anew. */
  hash(pattern?: RegExp | string): number {
    const names = this.list(pattern);
    const text = [...this.files].filter(([name]) => names.includes(name)).join();
    return makeCrc32()(bytesOf(text), text.length);
  }

  /** Of a log, only the first chunk is listed. */
  list(pattern: RegExp | string = ""): string[] {
    return [...this.files.keys()].filter(
      (name) =>
        !this.laterChunks.has(name) &&
        (typeof pattern === "string" ? name.includes(pattern) : name.match(pattern)),
    );
  }

  open(name: string, mode: string): StorageFile {
    const write: Chunks["write"] = (chunk, ...rest) => {
      this.write(chunk, ...rest);
      if (!chunk.endsWith("\x01")) this.laterChunks.add(chunk);
    };
    const chunks = { write, read: this.read.bind(this), erase: this.erase.bind(this) };
    return new StorageFile(chunks, name, mode);
  }

  read(name: string, offset = 0, length = 0): string | undefined {
    const file = this.files.get(stored(name));
    return file && latin1(file.subarray(offset, length > 0 ? offset + length : undefined));
  }

  write(given: string, data: unknown, offset = 0, size = 0): boolean {
    const name = stored(given);
    const plainObject = typeof data === "object" && !("length" in data!);
    const bytes = toBytes(plainObject ? JSON.stringify(data) : data);
    size ||= bytes.length;
    if (!size) throw new Error("Can't create zero length file");
    let file = this.files.get(name);
    if (!offset && !(file?.length === size && isErased(file))) {
      // The old file goes before it is known whether the new one fits.
      this.erase(name);
      file = this.reserve(name, size);
    }
    if (!file) throw new Error("Unable to find or create file");
    if (offset + bytes.length > file.length) throw new Error("Too much data for file size");
    const place = file.subarray(offset, offset + bytes.length);
    if (!isErased(place)) throw new Error("File already written with different data");
    if (bytes.length) {
      this.board.changeFlash(bytes.length * WRITE_MS_PER_BYTE, () =>
        place.set(bytes.subarray(0, bytes.length >> 1)),
      );
    }
    place.set(bytes);
    return true;
  }

  erase(name: string): void {
    const file = this.files.get(stored(name));
    if (!file) return;
    this.board.changeFlash(0);
    this.files.delete(stored(name));
    this.laterChunks.delete(stored(name));
    this.trash.push(file.length);
  }

  /** Modelled as one step. The real one can lose files if the power fails while it runs. */
  compact(): void {
    if (!this.trash.length || !this.compacts) return;
    this.compactions++;
    this.board.changeFlash((this.capacity - this.getStats().freeBytes) * ERASE_MS_PER_BYTE);
    this.trash = [];
    this.print("Compacting... \r\n");
  }

  getStats(): Record<"totalBytes" | "freeBytes" | "fileBytes" | "trashBytes", number> {
    let fileBytes = 0;
    for (const file of this.files.values()) fileBytes += footprint(file.length);
    const trashBytes = this.trash.reduce((sum, size) => sum + footprint(size), 0);
    return {
      totalBytes: this.capacity,
      freeBytes: this.capacity - fileBytes - trashBytes,
      fileBytes,
      trashBytes,
    };
  }

  private reserve(name: string, size: number): Uint8Array | undefined {
    const { freeBytes } = this.getStats();
    if (footprint(size) > freeBytes) {
      // Espruino counts the trash without its headers when it decides whether to compact.
      if (footprint(size) >= this.trash.reduce((sum, trash) => sum + trash, freeBytes))
        return undefined;
      this.compact();
      if (this.trash.length) return undefined;
    }
    this.board.changeFlash(0);
    const file = new Uint8Array(size).fill(0xff);
    this.files.set(name, file);
    return file;
  }
}
