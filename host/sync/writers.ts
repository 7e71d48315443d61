// What changes the target of a sync. forecasts.ts has their stand-ins for a dry run.

import fs from "node:fs";
import { dirname } from "node:path";
import { TransferOptions } from "../client/ObexClient";
import { prepareFolder } from "../disk/StagedFile";
import { enter, Run } from "../tree/Run";
import { fetchFile, sendFile } from "../tree/transfers";
import { SyncChange } from "./options";
import { Pair } from "./Plan";
import { Item, LocalSide, RemoteSide } from "./Side";

export type Written = Pick<SyncChange, "size" | "kept">;
export type OnProgress = TransferOptions["onProgress"];

/** Steps are the target's. */
export interface Writer {
  /** Whether something has come to have this name, under any spelling. */
  isTaken(steps: string[]): Promise<boolean>;
  makeFolder(steps: string[]): Promise<void>;
  /** Before anything goes into a folder. */
  prepare?(steps: string[], folder: boolean): void;
  write(pair: Pair, steps: string[], onProgress: OnProgress): Promise<Written>;
  /** For a file whose content was found to be the source's. */
  adoptTime?(pair: Pair): void;
  /** Within one folder. */
  move(from: string[], to: string[]): Promise<void>;
  remove(steps: string[], item: Item): Promise<void>;
}

export interface Ends {
  run: Run;
  local: LocalSide;
  remote: RemoteSide;
}

export function checkRemovable({ odd }: Item): void {
  if (odd) throw new Error(`Not deleted, as ${odd}`);
}

export function remoteWriter({ run, local, remote }: Ends): Writer {
  const { client, signal } = run;
  const enterAbove = (steps: string[]): Promise<void> =>
    enter(run, remote.path(steps).slice(0, -1));
  return {
    isTaken: async (steps) => !!(await remote.peer.findAny(remote.path(steps))),
    makeFolder: (steps) => enter(run, remote.path(steps), true),
    write: async ({ from }, steps, onProgress) => ({
      size: await sendFile(run, local.label(from), remote.path(steps), { onProgress }),
    }),
    async move(from, to) {
      await enterAbove(from);
      await client.move(from.at(-1)!, to.at(-1)!, { signal });
    },
    async remove(steps, item) {
      checkRemovable(item);
      await enterAbove(steps);
      await client.remove(steps.at(-1)!, { signal });
    },
  };
}

export function localWriter({ run, local, remote }: Ends): Writer {
  return {
    isTaken: async (steps) => !!fs.lstatSync(local.label(steps), { throwIfNoEntry: false }),
    // Below the top this must fail if the name is taken, as it may be by a link.
    makeFolder: async (steps) =>
      void fs.mkdirSync(local.label(steps), { recursive: !steps.length }),
    prepare(steps, folder) {
      if (folder) prepareFolder(local.label(steps));
      else if (!steps.length) prepareFolder(dirname(local.label(steps)));
    },
    write({ from, source, target }, steps, onProgress) {
      // Also at one size: a log may have grown since it was listed.
      const resume = run.client.checked && !!target && (source.size ?? Infinity) >= target.size!;
      const options = { listed: source, overwrite: !!target, resume, onProgress };
      return fetchFile(run, remote.path(from), local.label(steps), options);
    },
    adoptTime({ to, source: { modified }, target }) {
      if (!modified || Math.abs(+modified - +target!.modified!) < 1000) return;
      try {
        fs.utimesSync(local.label(to), new Date(), modified);
      } catch (_notOurs) {
        // The content is right, which is what counts.
      }
    },
    move: async (from, to) => fs.renameSync(local.label(from), local.label(to)),
    async remove(steps, { folder }) {
      const path = local.label(steps);
      if (!folder) return fs.unlinkSync(path);
      prepareFolder(path);
      fs.rmdirSync(path);
    },
  };
}
