// Opening and reading the files of an SD card.

import { AutoCloseInputStream, FileDescriptor } from "../../src/io/AutoCloseInputStream";
import { obexError } from "../../src/io/error";
import { Code } from "../../src/protocol/codes";
import { BLOCK, changed, SHARE, steadyStream, sumOf } from "./steadyStream";

const SAMPLES = 16;

const fs = require<EspruinoFs>("fs");

export function openFile(path: string, mode: "r" | "w"): EspruinoFile {
  const file = E.openFile(path, mode);
  if (!file) throw obexError(Code.InternalError, "Cannot open " + path);
  return file;
}

/** A stream that fails if the file is rewritten. A large file is known by its time and by samples. */
export function streamOfCardFile(path: string): AutoCloseInputStream {
  const { size, mtime } = fs.statSync(path)!;
  let file: EspruinoFile | undefined;

  function close(): void {
    if (file) file.close();
    file = undefined;
  }

  function read(position: number, length: number): string {
    // An open file goes on with the clusters that it had.
    if (!position) close();
    if (!file && !fs.statSync(path)) throw changed();
    file = file || openFile(path, "r");
    file.seek(position);
    return file.read(length) || "";
  }

  function sample(): string {
    const sums = [];
    for (let count = 0; count <= SAMPLES; count++) {
      const position = Math.floor((count * (size - BLOCK)) / SAMPLES);
      sums.push(sumOf(read(position, BLOCK)));
    }
    return sums.join();
  }

  // A card is slow, and its files can be huge: reading a large one twice more would cost too much.
  if (size <= SHARE) return steadyStream(size, () => read, close);
  const original = sample();
  const readAt: FileDescriptor["readAt"] = (position, buffer, offset, length) => {
    const piece = read(position, length);
    if (piece.length < length) throw changed();
    if (position + length === size) {
      const now = fs.statSync(path);
      const touched = !now || (now.size === size && now.mtime.getTime() !== mtime.getTime());
      if (touched || sample() !== original) throw changed();
    }
    buffer.set(piece as unknown as Uint8Array, offset);
    return length;
  };
  return new AutoCloseInputStream({ readAt, close }, 0, size);
}
