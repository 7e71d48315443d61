// Local files as bodies and as downloads.

import { randomUUID } from "node:crypto";
import fs from "node:fs";
import { dirname, join } from "node:path";
import { AutoCloseInputStream, FileDescriptor } from "../../src/io/AutoCloseInputStream";
import { InputStream } from "../../src/io/InputStream";
import { ObjectSink } from "../../src/session/IncomingBody";
import { Download } from "../client/downloads";
import { Source } from "../client/sources";

function readerOf(fd: number): FileDescriptor["readAt"] {
  return (position, buffer, offset, length) => fs.readSync(fd, buffer, offset, length, position);
}

export function openFile(
  path: string,
  flags: number = fs.constants.O_RDONLY,
): AutoCloseInputStream {
  const fd = fs.openSync(path, flags);
  return new AutoCloseInputStream(
    { readAt: readerOf(fd), close: () => fs.closeSync(fd) },
    0,
    fs.fstatSync(fd).size,
  );
}

export function fileSource(path: string): Source {
  return { length: fs.statSync(path).size, open: () => openFile(path) };
}

/** Whether this system takes a name as it is, and not as a device, a stream or another name. */
export function isPortableName(name: string, platform: string = process.platform): boolean {
  return (
    platform !== "win32" || !/[:*?"<>|]|[. ]$|~\d|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i.test(name)
  );
}

/** A file under a hidden name, which takes its real one only when it is whole and on the disk. */
export class StagedFile {
  size = 0;
  private fd?: number;

  constructor(readonly stage: string) {
    this.fd = fs.openSync(stage, "wx+");
  }

  append(bytes: Uint8Array, start: number, end: number): void {
    while (start < end) {
      const count = fs.writeSync(this.fd!, bytes, start, end - start, this.size);
      start += count;
      this.size += count;
    }
  }

  cutTo(size: number): void {
    fs.ftruncateSync(this.fd!, (this.size = size));
  }

  read(): InputStream {
    return new AutoCloseInputStream({ readAt: readerOf(this.fd!) }, 0, this.size);
  }

  commit(path: string, overwrite: boolean): void {
    fs.fsyncSync(this.fd!);
    this.close();
    if (overwrite || !linkUnlessTaken(this.stage, path)) fs.renameSync(this.stage, path);
    this.discard();
    syncFolder(dirname(path));
  }

  discard(): void {
    this.close();
    fs.rmSync(this.stage, { force: true });
  }

  private close(): void {
    if (this.fd !== undefined) fs.closeSync(this.fd);
    this.fd = undefined;
  }
}

/** A link fails if the name is taken, even just now. Returns false where there are no links. */
function linkUnlessTaken(from: string, to: string): boolean {
  try {
    fs.linkSync(from, to);
    return true;
  } catch (error) {
    if (fs.lstatSync(to, { throwIfNoEntry: false })) throw error;
    return false;
  }
}

function syncFolder(path: string): void {
  if (process.platform === "win32") return;
  const fd = fs.openSync(path, "r");
  try {
    fs.fsyncSync(fd);
  } finally {
    fs.closeSync(fd);
  }
}

/** Runs `fetch`, and leaves either the whole file at `path` or nothing. */
export async function downloadTo(
  path: string,
  overwrite: boolean,
  fetch: (download: Download) => Promise<void>,
): Promise<number> {
  const file = new StagedFile(join(dirname(path), `.obex-${randomUUID()}.part`));
  const open = (resumeAt: number): ObjectSink => {
    file.cutTo(resumeAt);
    return {
      synchronous: true,
      write(body) {
        file.append(body.bytes, body.start, body.end);
        body.drain();
      },
    };
  };
  const discard = (): void => file.discard();
  process.once("exit", discard);
  try {
    await fetch({ open, have: () => file.read() });
    file.commit(path, overwrite);
    return file.size;
  } finally {
    process.off("exit", discard);
    discard();
  }
}
