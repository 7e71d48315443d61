// Reads one version of a file that others may be writing.

import { createHash } from "node:crypto";
import fs from "node:fs";
import { AutoCloseInputStream, FileDescriptor } from "../../src/io/AutoCloseInputStream";
import { obexError } from "../../src/io/error";
import { Code } from "../../src/protocol/codes";

const BLOCK = 65536;
/** So many blocks at the end are digested on opening, which tells growth from a longer rewrite. */
const BLOCKS_AT_OPENING = 256;
/** A change this soon after the last may leave a file's times as they are. FAT counts in 2 s. */
const CLOCK_GRAIN_MILLISECONDS = 2000;

/**
 * Times and sizes cannot tell a file that has grown from one that was rewritten, so content
 * decides: each block must have the same digest whenever it is read, and once more at the end.
 */
class OneVersion implements FileDescriptor {
  readonly size: number;
  private readonly opened: fs.BigIntStats;
  private readonly recent: boolean;
  private readonly digests: string[] = [];
  private readonly block: Buffer;
  private loaded = -1;

  constructor(private readonly fd: number) {
    this.opened = fs.fstatSync(fd, { bigint: true });
    this.size = Number(this.opened.size);
    this.recent = Date.now() - Number(this.opened.ctimeMs) <= CLOCK_GRAIN_MILLISECONDS;
    this.block = Buffer.alloc(Math.min(this.size, BLOCK));
    const blocks = Math.ceil(this.size / BLOCK);
    for (let index = Math.max(blocks - BLOCKS_AT_OPENING, 0); index < blocks; index++)
      this.load(index);
  }

  readAt(position: number, buffer: Uint8Array, offset: number, length: number): number {
    const index = Math.floor(position / BLOCK);
    if (index !== this.loaded) this.load(index);
    const start = position % BLOCK;
    const count = Math.min(length, BLOCK - start);
    buffer.set(this.block.subarray(start, start + count), offset);
    if (position + count === this.size && this.mayHaveChanged())
      this.digests.forEach((_, known) => this.load(known));
    return count;
  }

  close(): void {
    fs.closeSync(this.fd);
  }

  private mayHaveChanged(): boolean {
    const { ctimeNs, mtimeNs, size } = fs.fstatSync(this.fd, { bigint: true });
    const { opened } = this;
    return (
      this.recent ||
      ctimeNs !== opened.ctimeNs ||
      mtimeNs !== opened.mtimeNs ||
      size !== opened.size
    );
  }

  private load(index: number): void {
    const wanted = Math.min(BLOCK, this.size - index * BLOCK);
    let got = 0;
    this.loaded = -1;
    for (let count = 1; count && got < wanted; got += count)
      count = fs.readSync(this.fd, this.block, got, wanted - got, index * BLOCK + got);
    const digest = createHash("sha1").update(this.block.subarray(0, got)).digest("base64");
    if (got < wanted || (this.digests[index] ??= digest) !== digest)
      throw obexError(Code.Conflict, "The file changed while it was being read: send it again");
    this.loaded = index;
  }
}

/** Reading throws Conflict if the file is rewritten. One that only grows is read as it was. */
export function openFile(
  path: string,
  flags: number = fs.constants.O_RDONLY,
): AutoCloseInputStream {
  const fd = fs.openSync(path, flags);
  try {
    const file = new OneVersion(fd);
    return new AutoCloseInputStream(file, 0, file.size);
  } catch (error) {
    fs.closeSync(fd);
    throw error;
  }
}
