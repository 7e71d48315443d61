// Estimates the bytes in use from the sizes of all files, since Kaluma has no call for it.
// There is one volume, so all stores share one count.

import { Entry } from "../../src/stores/ObjectStore";
import { entryAt, fs } from "./fs";

export const BLOCK = 4096;
/** littlefs keeps a file up to this size in its folder's own blocks. */
const INLINE = 256;
/** A count that has been left alone for this many milliseconds may be out of date. */
const STALE = 2000;

interface Folder {
  path: string;
  /** The names that have not been counted yet, once the folder has been read. */
  uncounted?: string[];
  entryBytes: number;
}

let folders: Folder[];
let used: number;
let staleAt = 0;

// Each block of a file begins with pointers to earlier ones: eight bytes on average.
export function roomFor(size: number): number {
  return size > INLINE ? Math.ceil((size - 8) / (BLOCK - 8)) * BLOCK : 0;
}

function entryBytesOf(name: string, size: number): number {
  return 16 + name.length + (size > INLINE ? 0 : size);
}

/** About what a file or an empty folder adds to the count. An entry is kept twice, in half-full blocks. */
export function footprintOf(path: string, { size, folder }: Entry): number {
  const name = path.substr(path.lastIndexOf("/") + 1);
  return (folder ? 2 * BLOCK : roomFor(size)) + 4 * entryBytesOf(name, size);
}

// Between two steps, anything may have been removed.
function countIn(folder: Folder): void {
  const { path, uncounted } = folder;
  if (!uncounted) {
    if (path === "/" || entryAt(path)) folder.uncounted = fs.readdir(path);
    else folders.shift();
  } else if (uncounted.length) {
    const name = uncounted.pop()!;
    const entry = entryAt(path + name);
    if (!entry) return;
    if (entry.folder) folders.push({ path: path + name + "/", entryBytes: 1 });
    used += roomFor(entry.size);
    folder.entryBytes += entryBytesOf(name, entry.size);
  } else {
    // Entries live in pairs of blocks, which split when half full.
    used += 2 * BLOCK * Math.ceil(folder.entryBytes / (BLOCK / 2));
    folders.shift();
  }
}

/** Reads one folder, or counts one file. Returns true when nothing was left to do. */
export function advanceCount(): boolean {
  if (millis() >= staleAt) {
    folders = [{ path: "/", entryBytes: 1 }];
    used = 0;
  }
  const folder = folders[0];
  if (folder) countIn(folder);
  staleAt = millis() + STALE;
  return !folder;
}

export function outdateCount(): void {
  staleAt = 0;
}

/** Finishes the count. The next one starts afresh. */
export function bytesInUse(): number {
  while (!advanceCount());
  outdateCount();
  return used;
}
