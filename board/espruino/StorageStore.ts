// Espruino's Storage as a store. A body is staged, and journal.ts puts it in place.
//
// Storage cannot have an empty file, so .obex=CRC holds the name of one.
// A log that a program writes through `Storage.open` lies in NAME\1, NAME\2, …, and is one file here.

import { AutoCloseInputStream } from "../../src/io/AutoCloseInputStream";
import { refusal } from "../../src/io/error";
import { isYes } from "../../src/io/promises";
import { PrivateInputStream } from "../../src/io/PrivateInputStream";
import { Entry, Names, ObjectStore } from "../../src/stores/ObjectStore";
import { Code } from "../../src/protocol/codes";
import { ObjectSink } from "../../src/session/IncomingBody";
import { isCode } from "./code";
import { flashStream, STRINGS_FOLLOW_FILES } from "./flashStream";
import { BOOKKEEPING, JOURNAL, PART, secureRoom, settle } from "./journal";
import { makeRoom, OVERHEAD, reserve, roomLeft, RoomOptions } from "./room";
import { mayRun } from "./runnable";
import { steadyStream } from "./steadyStream";
import { sizeOf, Storage } from "./storageModule";

export interface StorageOptions extends RoomOptions {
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

const EMPTY = ".obex=";
const FIRST_CHUNK = "\x01";

let busy: boolean | undefined;

function forbidden(): Error {
  return refusal(Code.Forbidden, "Could be code");
}

/** A plain file of the same name, if its `size` is not 0, hides the log. @warm */
function logOf(name: string, size: number): EspruinoStorageFile | false {
  return !size && sizeOf(name + FIRST_CHUNK) > 0 && Storage.open(name, "r");
}

/** @warm */
function emptyMarker(name: string): string {
  return EMPTY + E.CRC32(name);
}

/** Espruino's built-in flash. Files are ordinary ones, for `require("Storage").read`. */
export class StorageStore implements ObjectStore {
  readonly maxName = 28;
  readonly interrupted?: boolean;

  constructor(private readonly options: StoreSettings) {
    try {
      this.interrupted = !busy && settle(options);
    } catch (_noRoom) {
      // The parts are safe, and `create` tries again.
    }
  }

  exposes(name: string): boolean {
    // Storage reads "C:name" as a drive and another name.
    return name[1] !== ":" && (!isCode(name) || this.allows(name));
  }

  stat(name: string): Entry | undefined {
    const size = sizeOf(name);
    if (size) return Storage.read(JOURNAL) === name ? undefined : { size };
    const log = logOf(name, size);
    if (log) return { size: log.getLength() };
    return Storage.read(emptyMarker(name)) === name ? { size } : undefined;
  }

  create(name: string, length?: number): ObjectSink {
    if (this.guards(name)) throw forbidden();
    if (busy) throw refusal(Code.Unavailable, "Store busy");
    const options = this.options;
    settle(options);
    const old = sizeOf(name);
    if (logOf(name, old)) throw refusal(Code.Conflict, "It is a log");
    const inPlace = options.inPlace && length && !old && !Storage.read(emptyMarker(name));
    const file = inPlace ? name : PART + 0;
    let written = 0;
    let parts = 0;
    if (length) {
      // A staged body is there twice for a moment, by when the old file may have gone.
      const copy = inPlace ? 0 : length;
      makeRoom(options, BOOKKEEPING + length + copy, Math.min(old, copy));
      if (inPlace) Storage.write(JOURNAL, name);
      reserve(options, file, length);
    }
    busy = true;

    /** @hot */
    function write(body: PrivateInputStream): void {
      const size = body.end - body.start;
      const piece = body.bytes.subarray(body.start, body.end);
      if (length) Storage.write(file, piece, written, length);
      else {
        makeRoom(options, size + OVERHEAD);
        Storage.write(PART + parts++, piece);
      }
      written += size;
      body.drain();
    }

    return {
      synchronous: true,
      write,
      commit(done) {
        if (inPlace) Storage.erase(JOURNAL);
        // What is there already needs no copy, which would bring the next compaction nearer.
        else if (!length || Storage.read(file) !== Storage.read(name)) {
          secureRoom(options, name, written);
          if (!written) Storage.write(emptyMarker(name), name);
          Storage.write(JOURNAL, name);
        }
        if (!inPlace) settle(options);
        if (written) Storage.erase(emptyMarker(name));
        busy = false;
        done();
      },
      abort() {
        busy = false;
        settle(options);
      },
    };
  }

  open(name: string): AutoCloseInputStream {
    const size = sizeOf(name);
    const log = logOf(name, size);
    if (!log && STRINGS_FOLLOW_FILES) return flashStream(name);
    return steadyStream(log ? log.getLength() : size, () =>
      log ? Storage.open(name, "r") : Storage.read.bind(Storage, name),
    );
  }

  remove(name: string): void {
    const size = sizeOf(name);
    const log = logOf(name, size);
    if (log) log.erase();
    // Nothing runs a log, or an empty file.
    if (size && this.guards(name)) throw forbidden();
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
    return roomLeft(this.options);
  }

  private allows(name: string): boolean {
    return !!this.options.allow && isYes(this.options.allow(name));
  }

  /** Peers may have stored such a file once, so it is still listed and sent. @warm */
  private guards(name: string): boolean {
    return (this.options.runs ? this.options.runs(name) : mayRun(name)) && !this.allows(name);
  }
}
