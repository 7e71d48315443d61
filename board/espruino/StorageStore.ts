// Storage has no rename, so whole-or-nothing comes from a journal:
//
//   .obex0, .obex1, …   the staged body: one part, or one for each packet if it has no Length
//   .obex!              the name of the file that is being written
//   .obex=CRC           holds the name of an empty file, which Storage cannot have
//
// While the journal exists, the file that it names is not to be trusted. `settle` rebuilds
// it from the parts, or erases it if there are none. That one step commits, aborts and recovers.
//
// A log that a program writes through `Storage.open` lies in NAME\1, NAME\2, …, and is one file here.

import { AutoCloseInputStream } from "../../src/io/AutoCloseInputStream";
import { refusal } from "../../src/io/error";
import { PrivateInputStream } from "../../src/io/PrivateInputStream";
import { Entry, Names, ObjectStore } from "../../src/stores/ObjectStore";
import { Code } from "../../src/protocol/codes";
import { DirectSink } from "../../src/session/IncomingBody";
import { isCode } from "./code";
import { flashStream, STRINGS_FOLLOW_FILES } from "./flashStream";
import { mayRun } from "./runnable";
import { steadyStream } from "./steadyStream";
import { Storage } from "./storageModule";

export interface StorageOptions {
  /** Opens names that the board may run to peers, if it returns true for them. */
  allow?(name: string): boolean;
  /**
   * Writes a new file of known length under its own name, which halves the space and the
   * wear. Peers still see it only when whole, but this board's own program sees it grow.
   */
  inPlace?: boolean;
}

interface StoreSettings extends StorageOptions {
  /** Takes the place of `mayRun`, for a board that runs more. */
  runs?(name: string): boolean;
}

const PART = ".obex";
const JOURNAL = ".obex!";
const EMPTY = ".obex=";
const FIRST_CHUNK = "\x01";
/** A file's header and padding. */
const OVERHEAD = 36;
/** Room for the journal and two headers. */
const BOOKKEEPING = 4 * OVERHEAD;
/** On SPI flash, a write passes through the stack. */
const COPY_STEP = 512;

let busy: boolean | undefined;

function forbidden(): Error {
  return refusal(Code.Forbidden, "Could be code");
}

function sizeOf(name: string): number {
  return (Storage.read(name) || "").length;
}

/** A plain file of the same name hides the log. */
function logOf(name: string): EspruinoStorageFile | false {
  return !sizeOf(name) && sizeOf(name + FIRST_CHUNK) > 0 && Storage.open(name, "r");
}

function emptyMarker(name: string): string {
  return EMPTY + E.CRC32(name);
}

// Storage would compact by itself, but only after erasing, and by a count that misses headers.
function makeRoom(size: number, reclaimed?: number): void {
  const stats = Storage.getStats();
  if (size > stats.totalBytes - stats.fileBytes + (reclaimed || 0)) {
    throw refusal(Code.StoreFull, "Store full");
  }
  if (size > stats.freeBytes) Storage.compact();
}

function reserve(name: string, size: number): void {
  makeRoom(size + OVERHEAD);
  Storage.write(name, "", 0, size);
}

/** Finishes what the journal names, and clears up. Returns whether there was anything to do. */
function settle(): boolean {
  const name = Storage.read(JOURNAL);
  let parts = 0;
  let size = 0;
  while (sizeOf(PART + parts)) size += sizeOf(PART + parts++);
  const found = !!(name || parts);
  // A journal that was cut short ends in erased flash.
  if (name && name.substr(-1) !== "\xff") rebuild(name, parts, size);
  Storage.erase(JOURNAL);
  // Last first, so that an interruption leaves no gap.
  while (parts--) Storage.erase(PART + parts);
  return found;
}

function rebuild(name: string, parts: number, size: number): void {
  Storage.erase(name);
  // Reserving may move the parts, so they are read only afterwards.
  if (size) reserve(name, size);
  for (let part = 0, written = 0; part < parts; part++) {
    for (let at = 0, piece; (piece = Storage.read(PART + part, at, COPY_STEP)); at += COPY_STEP) {
      Storage.write(name, piece, written, size);
      written += piece.length;
    }
  }
}

/** Espruino's built-in flash. Files are ordinary ones, for `require("Storage").read`. */
export class StorageStore implements ObjectStore {
  readonly maxName = 28;
  readonly interrupted?: boolean;

  constructor(private readonly options: StoreSettings) {
    try {
      this.interrupted = !busy && settle();
    } catch (_noRoom) {
      // The parts are safe, and `create` tries again.
    }
  }

  exposes(name: string): boolean {
    // Storage reads "C:name" as a drive and another name.
    if (name.charAt(1) === ":") return false;
    return !isCode(name) || this.allows(name);
  }

  stat(name: string): Entry | undefined {
    const log = logOf(name);
    if (log) return { size: log.getLength() };
    const size = sizeOf(name);
    const exists = size ? Storage.read(JOURNAL) !== name : Storage.read(emptyMarker(name)) === name;
    return exists ? { size } : undefined;
  }

  create(name: string, length?: number): DirectSink {
    if (this.guards(name)) throw forbidden();
    if (logOf(name)) throw refusal(Code.Conflict, "It is a log");
    if (busy) throw refusal(Code.Unavailable, "Store busy");
    settle();
    const old = sizeOf(name);
    const inPlace = this.options.inPlace && length && !this.stat(name);
    const file = inPlace ? name : PART + 0;
    let written = 0;
    let parts = 0;
    if (length) {
      // A staged body is there twice for a moment, by when the old file has gone.
      makeRoom(BOOKKEEPING + length + (inPlace ? 0 : Math.max(length - old, 0)));
      if (inPlace) Storage.write(JOURNAL, name);
      reserve(file, length);
    }
    busy = true;

    /** @hot */
    function write(body: PrivateInputStream): void {
      const size = body.end - body.start;
      const piece = body.bytes.subarray(body.start, body.end);
      if (length) Storage.write(file, piece, written, length);
      else {
        makeRoom(size + OVERHEAD);
        Storage.write(PART + parts++, piece);
      }
      written += size;
      body.drain();
    }

    return {
      synchronous: true,
      write,
      mover(piece, size) {
        if (!length || this.write !== write) return;
        return () => {
          Storage.write(file, piece, written, length);
          written += size;
        };
      },
      commit(done) {
        if (inPlace) Storage.erase(JOURNAL);
        else {
          makeRoom(BOOKKEEPING / 2);
          makeRoom(BOOKKEEPING / 2 + written + OVERHEAD, sizeOf(name));
          if (!written) Storage.write(emptyMarker(name), name);
          Storage.write(JOURNAL, name);
          settle();
        }
        if (written) Storage.erase(emptyMarker(name));
        busy = false;
        done();
      },
      abort() {
        busy = false;
        settle();
      },
    };
  }

  open(name: string): AutoCloseInputStream {
    const log = logOf(name);
    if (!log && STRINGS_FOLLOW_FILES) return flashStream(name);
    return steadyStream(log ? log.getLength() : sizeOf(name), () => {
      const cursor = log && Storage.open(name, "r");
      return (position, length) =>
        cursor ? cursor.read(length) : Storage.read(name, position, length);
    });
  }

  remove(name: string): void {
    const log = logOf(name);
    if (log) log.erase();
    // Nothing runs a log, or an empty file.
    if (sizeOf(name) && this.guards(name)) throw forbidden();
    Storage.erase(emptyMarker(name));
    Storage.erase(name);
  }

  names(): Names {
    const list = Storage.list();
    let index = 0;
    return {
      next() {
        const file = list[index] || "";
        let name = file.substr(-1) === FIRST_CHUNK && file.slice(0, -1);
        // Joining takes the text off the flash.
        if (file.indexOf(EMPTY) === 0) name = "" + Storage.read(file);
        if (name && list.indexOf(name) < 0) list[index] = name;
        return list[index++];
      },
    };
  }

  spaceLeft(): number {
    const stats = Storage.getStats();
    return stats.totalBytes - stats.fileBytes;
  }

  private allows(name: string): boolean {
    return !!this.options.allow && this.options.allow(name);
  }

  /** Peers may have stored such a file once, so it is still listed and sent. */
  private guards(name: string): boolean {
    return (this.options.runs ? this.options.runs(name) : mayRun(name)) && !this.allows(name);
  }
}
