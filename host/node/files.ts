// Local files as bodies and as downloads.

import fs from "node:fs";
import { ObjectSink } from "../../src/session/IncomingBody";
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

/**
 * Runs `fetch`, and leaves either the whole file at `path` or what was there. A file that is
 * replaced keeps its mode, and a read-only one is not replaced.
 */
export async function downloadTo(
  path: string,
  overwrite: boolean,
  fetch: (download: Download) => Promise<void>,
): Promise<number> {
  const file = new StagedFile(path, overwrite);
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
  try {
    await fetch({ open, have: () => file.read() });
    file.commit();
    return file.size;
  } finally {
    file.discard();
  }
}
