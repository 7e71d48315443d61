// littlefs tells an open reader nothing of a rewrite. It goes on reading the old blocks, which
// count as free, and so in time hold other data. Even an append frees the file's last block.
//
// While nobody else uses the file system, a read is just a read. Afterwards the file is opened
// again, and each piece must be the same through both handles. btoa() does the comparing, in C.

import { AutoCloseInputStream } from "../../src/io/AutoCloseInputStream";
import { refusal } from "../../src/io/error";
import { Code } from "../../src/protocol/codes";
import { entryAt, fs } from "./fs";
import { Readers } from "./readers";

const enum Compared {
  /** Kept in RAM from each end of the file, where nothing can write over it. */
  End = 256,
  AtOnce = 1024,
  /** As much of what has been read as the last read can look at again within its turn. */
  Again = 8192,
}

/** A file as it was when it was opened. */
interface Version {
  fd: number;
  size: number;
  ends: string;
}

/** There is one volume, so all stores share them. */
export const readers = new Readers();

function textAt(version: Version, position: number, length: number): string {
  const bytes = new Uint8Array(length);
  try {
    return fs.read(version.fd, bytes, 0, length, position) + btoa(bytes);
  } catch (_blocksReused) {
    return "";
  }
}

function endsOf(version: Version, size: number): string {
  const length = Math.min(size, Compared.End);
  return textAt(version, 0, length) + textAt(version, size - length, length);
}

function openVersion(path: string): Version | undefined {
  const entry = entryAt(path);
  if (!entry || entry.folder) return undefined;
  const version: Version = { fd: fs.open(path, "r"), size: entry.size, ends: "" };
  version.ends = endsOf(version, entry.size);
  return version;
}

/**
 * Returns a test of whether no file can have changed since. One changes only in a call that takes
 * a path, which the volume remembers in place of `mark`, or when it is closed.
 */
function watchVolume(mark: string): () => boolean {
  if (!fs.__lookup) return () => false;
  const volume = fs.__lookup(mark);
  const trace = (): string => fs.__opens.filter(Boolean).length + volume.__pathout;
  const before = trace();
  return () => trace() === before;
}

/** Reads a file as it was when it was opened, or throws Conflict. */
export function openReader(path: string): AutoCloseInputStream {
  const opened = openVersion(path);
  if (!opened) throw refusal(Code.NotFound, "Not found");
  let original = opened;
  let latest: Version | undefined;
  const reading = readers.begin(path);
  const mark = path + "/" + opened.fd;
  let undisturbed = watchVolume(mark);

  function expect(unchanged: boolean): void {
    if (!(reading.intact = unchanged)) throw refusal(Code.Conflict, "It has changed");
  }

  function closeLatest(): void {
    if (latest) fs.close(latest.fd);
    latest = undefined;
  }

  function compare(position: number, length: number): void {
    if (!latest || textAt(original, position, length) === textAt(latest, position, length)) return;
    // A file that has grown may have had its old last block used again. Then the old handle lies.
    expect(latest.size > original.size && endsOf(original, original.size) !== original.ends);
    fs.close(original.fd);
    original = latest;
    latest = undefined;
  }

  function readAt(position: number, buffer: Uint8Array, offset: number, length: number): number {
    expect(reading.intact);
    if (!undisturbed()) {
      closeLatest();
      latest = openVersion(path);
      expect(!!latest && endsOf(latest, original.size) === original.ends);
      undisturbed = watchVolume(mark);
    }
    if (latest) {
      compare(position, (length = Math.min(length, Compared.AtOnce)));
      const again = position + length < opened!.size ? 0 : Math.min(position, Compared.Again);
      for (let at = 0; at < again; at += Compared.AtOnce) {
        compare(at, Math.min(again - at, Compared.AtOnce));
      }
    }
    return fs.read((latest || original).fd, buffer, buffer.byteOffset + offset, length, position);
  }

  function close(): void {
    readers.end(reading);
    closeLatest();
    fs.close(original.fd);
  }

  return new AutoCloseInputStream({ readAt, close }, 0, opened.size);
}
