// One file between the desktop and a peer, with its time.

import fs from "node:fs";
import { Download } from "../client/downloads";
import { MEBIBYTE } from "../client/limits";
import { RemoteEntry } from "../client/listings";
import { TransferOptions } from "../client/ObexClient";
import { downloadTo, fileSource } from "../disk/files";
import { enter, Run } from "./Run";

/** How far a file that comes without a Length may have outgrown its listing. */
const GROWTH = 64 * MEBIBYTE;

export interface FetchOptions extends Pick<TransferOptions, "onProgress" | "resume" | "signal"> {
  listed?: Pick<RemoteEntry, "size" | "modified">;
}

export async function fetchInto(
  run: Run,
  steps: string[],
  download: Download,
  { listed, ...options }: FetchOptions,
): Promise<void> {
  const maxUndeclared = listed?.size === undefined ? undefined : listed.size + GROWTH;
  await enter(run, steps.slice(0, -1));
  await run.client.getInto(steps.at(-1), download, {
    signal: run.signal,
    maxUndeclared,
    ...options,
  });
}

/** `kept` is how much of the old file was the new one's start, and did not travel. */
export async function fetchFile(
  run: Run,
  steps: string[],
  local: string,
  options: FetchOptions & { overwrite: boolean },
): Promise<{ size: number; kept: number }> {
  const { overwrite, resume, listed } = options;
  let kept: number | undefined;
  const fetch = (download: Download): Promise<void> => {
    const open: Download["open"] = (resumeAt) => {
      kept = Math.min(kept ?? resumeAt, resumeAt);
      return download.open(resumeAt);
    };
    return fetchInto(run, steps, { ...download, open }, options);
  };
  const size = await downloadTo(local, overwrite, fetch, { resume, modified: listed?.modified });
  return { size, kept: kept ?? 0 };
}

/** Creates the folders on the way. Returns the size that was sent. */
export async function sendFile(
  run: Run,
  local: string,
  steps: string[],
  options: Pick<TransferOptions, "onProgress" | "type">,
): Promise<number> {
  await enter(run, steps.slice(0, -1), true);
  const modified = fs.statSync(local).mtime;
  const source = fileSource(local);
  await run.client.put(steps.at(-1)!, source, { ...options, modified, signal: run.signal });
  return source.length;
}
