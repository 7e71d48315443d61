// Local files as bodies and as downloads.

import fs from "node:fs";
import { join } from "node:path";
import { InputStream } from "../../src/io/InputStream";
import { ObjectSink } from "../../src/session/IncomingBody";
import { isPlainName } from "../../src/stores/names";
import { Download } from "../client/downloads";
import { Source } from "../client/sources";
import { openFile } from "./openFile";
import { StagedFile } from "./StagedFile";

/** Each attempt sends the file as it is when the attempt begins, and `length` is that version's. */
export function fileSource(path: string): Source {
  const source: Source = {
    length: fs.statSync(path).size,
    open() {
      const stream = openFile(path);
      source.length = stream.available();
      return stream;
    },
  };
  return source;
}

/** Whether this system takes a name as it is, and not as a device, a stream or another name. */
export function isPortableName(name: string, platform: string = process.platform): boolean {
  return (
    platform !== "win32" || !/[:*?"<>|]|[. ]$|~\d|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i.test(name)
  );
}

/** Where a name that a peer has given goes in a folder. */
export function localPath(folder: string, name: string): string {
  if (!isPlainName(name) || !isPortableName(name))
    throw new Error("That name is not safe on this system");
  return join(folder, name);
}

export function downloadInto(file: StagedFile): Download {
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
  return { open, have: () => file.read() };
}

export interface DownloadOptions {
  /** The time that the file gets. */
  modified?: Date;
  /** Starts with a copy of the old file, for `getInto` with `resume`. */
  resume?: boolean;
}

/**
 * Runs `fetch`, and leaves either the whole file at `path` or what was there. A file that is
 * replaced keeps its mode, and a read-only one is not replaced.
 */
export async function downloadTo(
  path: string,
  overwrite: boolean,
  fetch: (download: Download) => Promise<void>,
  { modified, resume }: DownloadOptions = {},
): Promise<number> {
  const file = new StagedFile(path, overwrite);
  let old: InputStream | undefined;
  try {
    if (resume && fs.existsSync(path)) file.appendAll((old = openFile(path)));
    // Windows renames nothing onto a file that is open.
    old?.close();
    await fetch(downloadInto(file));
    file.commit(modified);
    return file.size;
  } finally {
    old?.close();
    file.discard();
  }
}
