// Storage has no rename, so whole-or-nothing comes from a journal:
//
//   .obex0, .obex1, …   the staged body: one part, or one for each packet if it has no Length
//   .obex!              the name of the file that is being written
//
// While the journal exists, the file that it names is not to be trusted. `settle` rebuilds
// it from the parts, or erases it if there are none. That one step commits, aborts and recovers.

import { makeRoom, OVERHEAD, reserve, RoomOptions } from "./room";
import { sizeOf, Storage } from "./storageModule";

export const PART = ".obex";
export const JOURNAL = ".obex!";
/** Room for the journal and two headers. */
export const BOOKKEEPING = 4 * OVERHEAD;
/** On SPI flash, a write passes through the stack. */
const COPY_STEP = 512;

/** Makes sure that `settle` can put a staged body of this size in the place of the file. */
export function secureRoom(options: RoomOptions, name: string, size: number): void {
  const needed = BOOKKEEPING / 2 + size + OVERHEAD;
  if (needed <= Storage.getStats().freeBytes) return;
  // The old file must not be given up for a compaction that does nothing, so some trash tries one first.
  reserve(options, JOURNAL, 1);
  Storage.erase(JOURNAL);
  makeRoom(options, needed, sizeOf(name));
}

/** Finishes what the journal names, and clears up. Returns whether there was anything to do. @warm */
export function settle(options: RoomOptions): boolean {
  const name = Storage.read(JOURNAL);
  let parts = 0;
  let size = 0;
  while (sizeOf(PART + parts)) size += sizeOf(PART + parts++);
  const found = !!(name || parts);
  // A journal that was cut short ends in erased flash.
  if (name && name.substr(-1) !== "\xff") {
    Storage.erase(name);
    // Reserving may move the parts, so they are read only afterwards.
    if (size) reserve(options, name, size);
    copyParts(name, parts, size);
  }
  Storage.erase(JOURNAL);
  // Last first, so that an interruption leaves no gap.
  while (parts--) Storage.erase(PART + parts);
  return found;
}

function copyParts(name: string, parts: number, size: number): void {
  for (let part = 0, written = 0; part < parts; part++) {
    for (let at = 0, piece; (piece = Storage.read(PART + part, at, COPY_STEP)); at += COPY_STEP) {
      Storage.write(name, piece, written, size);
      written += piece.length;
    }
  }
}
