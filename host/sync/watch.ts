// Polling, since a board tells of no change, and neither does a network drive.

import { createHash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { IGNORE_FILE, IgnoreFiles } from "../tree/IgnoreFiles";
import { afterColon } from "../tree/Run";
import { Judge } from "./Judge";
import { SyncOptions, SyncResult } from "./options";
import { Round, Task } from "./Round";
import { Item, LocalSide } from "./Side";

const LOCAL_MILLISECONDS = 250;
const REMOTE_MILLISECONDS = 2000;
/** What has failed is tried again after a pause that doubles, since each try may wear the flash. */
const [FIRST_RETRY_MILLISECONDS, LAST_RETRY_MILLISECONDS] = [1000, 10_000];
/** Looking at a large tree takes at most one part in this many of the time. */
const REST_FACTOR = 10;

async function digestOf({ from, isExcluded }: Task): Promise<string> {
  const [side, ignoreFiles] = [new LocalSide(from), new IgnoreFiles(from)];
  const counts = (steps: string[], { name, folder }: Item): boolean =>
    name === IGNORE_FILE || !(isExcluded(steps, folder) || ignoreFiles.ignores(steps, folder));
  const hash = createHash("sha256");
  async function add(steps: string[], item?: Item): Promise<void> {
    hash.update(JSON.stringify([steps, item?.version, item?.folder]));
    try {
      for (const child of item?.folder ? await side.list(steps) : []) {
        const path = [...steps, child.name];
        if (counts(path, child)) await add(path, child);
      }
    } catch (_unreadable) {
      // The round reports it.
    }
  }
  await add([], await side.top().catch(() => undefined));
  return hash.digest("hex");
}

/** @param patience the milliseconds after which it returns without a change */
async function untilChanged(
  task: Task,
  digest: string,
  patience: number,
  signal?: AbortSignal,
): Promise<void> {
  const end = performance.now() + patience;
  for (let pause = LOCAL_MILLISECONDS, changed = false; ;) {
    // One more pause after a change lets an editor or a build finish its writing.
    await sleep(pause, undefined, { signal });
    if (changed || performance.now() >= end) return;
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
  let retry = 0;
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
      // It may be another board that comes back.
      task = { ...task, judge: new Judge(!!options.sizeOnly) };
    }
    retry = failures.size
      ? Math.min(2 * retry || FIRST_RETRY_MILLISECONDS, LAST_RETRY_MILLISECONDS)
      : 0;
    try {
      await (digest
        ? untilChanged(task, digest, retry || Infinity, signal)
        : sleep(REMOTE_MILLISECONDS, undefined, { signal }));
    } catch (error) {
      if (signal?.aborted) return last;
      throw error;
    }
  }
}
