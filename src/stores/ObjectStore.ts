import { AutoCloseInputStream } from "../io/AutoCloseInputStream";
import { ObjectSink } from "../session/IncomingBody";

export interface Entry {
  size: number;
  folder?: boolean;
}

/** The names in a folder, one at a time. @closed */
export interface Names {
  next(): string | undefined;
  /** What `stat` would say of the last name, from a store that would have to search for it. */
  entry?(): Entry;
  close?(): void;
}

/**
 * Where objects are kept. A path is relative to the root, with "/" between names, and
 * "" is the root. The profiles check each name before a store sees it. Methods fail by
 * throwing, with an OBEX response code where one fits.
 */
export interface ObjectStore {
  /** The most bytes in one name. */
  readonly maxName: number;
  /** True if an object may have been on its way in when the store started. */
  readonly interrupted?: boolean;
  /** Whether peers may see and change what has this name. */
  exposes?(name: string): boolean;
  stat(path: string): Entry | undefined;
  /**
   * Begins a file, or throws at once if `length` cannot fit. Any old file stays until
   * `commit`; then it is replaced as a whole, even if the power fails.
   */
  create(path: string, length?: number): ObjectSink;
  /** Whether a file is on its way to this path, on a store that takes several at once. */
  receiving?(path: string): boolean;
  /**
   * Opens a file that exists. If it is rewritten, reading throws Conflict, at the latest in
   * the read that would give the last byte. A file that only grows is read as it was.
   */
  open(path: string): AutoCloseInputStream;
  /** Removes a file, or a folder that is empty. */
  remove(path: string): void;
  names(folder: string): Names;
  /** Absent on a flat store. */
  mkdir?(path: string): void;
  /** Absent where there is no rename. `to` does not exist yet. */
  rename?(from: string, to: string): void;
  /** About how many bytes are free, where that is known. */
  spaceLeft?(): number;
  /** What is wrong with the medium, if anything: a sentence of ASCII without "<" and "&". */
  trouble?(): string | undefined;
  /**
   * For a store that is slow to learn its free space: does one short step of that work. It is
   * called once in each turn, until it returns true. A `create` of `length` bytes is then quick,
   * and with a `length` of Infinity so is `spaceLeft`.
   */
  survey?(length: number): boolean;
}

/** Puts a path on a store's list of files on their way in. Returns what takes it off again. */
export function announce(arriving: string[], path: string): () => void {
  arriving.push(path);
  return () => void arriving.splice(arriving.indexOf(path), 1);
}

export function namesIn(list: string[]): Names {
  let index = 0;
  return { next: () => list[index++] };
}
