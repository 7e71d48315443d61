// Polling, since a board tells of no change, and neither does a network drive.

import { createHash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { afterColon } from "../tree/Run";
import { SyncOptions, SyncResult } from "./options";
import { Round, Task } from "./Round";
import { Item, LocalSide } from "./Side";

const LOCAL_MILLISECONDS = 250;
const REMOTE_MILLISECONDS = 2000;
/** Looking at a large tree takes at most one part in this many of the time. */
const REST_FACTOR = 10;

async function digestOf({ from, isExcluded }: Task): Promise<string> {
  const side = new LocalSide(from);
  const hash = createHash("sha256");
  async function add(steps: string[], item?: Item): Promise<void> {
    hash.update(JSON.stringify([steps, item?.version, item?.folder]));
    // The round reports a folder that cannot be read.
    for (const child of item?.folder ? await side.list(steps).catch(() => []) : []) {
      const path = [...steps, child.name];
      if (!isExcluded(path, child.folder)) await add(path, child);
    }
  }
  await add([], await side.top().catch(() => undefined));
  return hash.digest("hex");
}

async function untilChanged(task: Task, digest: string, signal?: AbortSignal): Promise<void> {
  for (let pause = LOCAL_MILLISECONDS, changed = false; ;) {
    // One more pause after a change lets an editor or a build finish its writing.
    await sleep(pause, undefined, { signal });
    if (changed) return;
    const start = performance.now();
    changed = (await digestOf(task)) !== digest;
    pause = Math.max(LOCAL_MILLISECONDS, changed ? 0 : REST_FACTOR * (performance.now() - start));
  }
}

/** Resolves with the last round's result if `signal` aborts between rounds. */
export async function watch(task: Task, options: SyncOptions): Promise<SyncResult> {
  const { signal } = options;
  let last: SyncResult | undefined;
  let told = new Set<string>();
  for (;;) {
    const [before, failures] = [told, (told = new Set())];
    // A failure that lasts is told once.
    const onFailure = (path: string, error: Error): void => {
      const key = `${path}\n${error.message}`;
      if (!before.has(key)) options.onFailure!(path, error);
      failures.add(key);
    };
    let digest = afterColon(task.from) === undefined && (await digestOf(task));
    try {
      last = await new Round(task, { ...options, onFailure }).play();
      options.onRound?.(last);
    } catch (error) {
      if (!last || signal?.aborted) throw error;
      // The board may be plugged in again, or the folder come back.
      onFailure(task.from, error as Error);
      digest = false;
    }
    try {
      await (digest
        ? untilChanged(task, digest, signal)
        : sleep(REMOTE_MILLISECONDS, undefined, { signal }));
    } catch (error) {
      if (signal?.aborted) return last;
      throw error;
    }
  }
}
