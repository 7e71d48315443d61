// Room in Storage. Espruino would compact by itself, but only after it has erased the old file, and
// by a count that misses headers. So the store secures room before each write.

import { refusal } from "../../src/io/error";
import { Code } from "../../src/protocol/codes";
import { Storage } from "./storageModule";

export interface RoomOptions {
  /** With false the store never compacts, and refuses a file that would need it. */
  compact?: boolean;
}

/** A file's header and padding. */
export const OVERHEAD = 36;
/** The most that compaction holds at once on an nRF52: a page and a header. */
const LARGEST_BUFFER = 4128;
/** The C stack that must be left beside that buffer: for the flash driver, and for the SoftDevice. */
const STACK_RESERVE = 2400;

/** Espruino puts its buffer on the C stack if 256 bytes would remain. A few calls deeper, it takes JsVars. */
function compactDeepEnough(buffer: number): void {
  const beside = process.memory(false).stackFree - buffer;
  if (beside > 0 && beside < STACK_RESERVE) compactDeepEnough(buffer);
  else Storage.compact();
}

/** The bytes that the store can still fill. */
export function roomLeft(options: RoomOptions): number {
  const stats = Storage.getStats();
  return stats.freeBytes + (options.compact === false ? 0 : stats.trashBytes);
}

/**
 * Throws unless `size` bytes are free afterwards, or will be when `reclaimed` more are compacted away.
 * It compacts only if they are not free already.
 * @warm
 */
export function makeRoom(options: RoomOptions, size: number, reclaimed?: number): void {
  const stats = Storage.getStats();
  if (size <= stats.freeBytes) return;
  if (options.compact === false || size > roomLeft(options) + (reclaimed || 0)) {
    throw refusal(Code.StoreFull, "Store full");
  }
  compactDeepEnough(Math.min(stats.fileBytes, LARGEST_BUFFER));
  // Without memory for its buffer, or on a low battery, it does nothing and throws nothing.
  if (Storage.getStats().trashBytes) throw refusal(Code.StoreFull, "Cannot compact");
}

/** Makes a file of erased flash, to be filled. @warm */
export function reserve(options: RoomOptions, name: string, size: number): void {
  makeRoom(options, size + OVERHEAD);
  Storage.write(name, "", 0, size);
}
