import fs from "node:fs";
import { basename, resolve, sep } from "node:path";
import { ObexClient } from "../client/ObexClient";
import { localPath } from "../node/files";
import { afterColon, meansFolder, Run, runOf, stepsOf } from "../tree/Run";
import { fetchFile, sendFile } from "../tree/transfers";
import { IsExcluded } from "./exclusions";
import { Copies, Judge } from "./Judge";
import { SyncChange, SyncOptions, SyncResult } from "./options";
import { Extra, Pair, Plan } from "./Plan";
import { Item, LocalSide, RemoteSide, Side } from "./Side";

/** What all rounds of one sync share. */
export interface Task {
  client: ObexClient;
  from: string;
  to: string;
  isExcluded: IsExcluded;
  judge: Judge;
}

const countOf = (extras: Extra[]): number =>
  extras.reduce((sum, { stays, children }) => sum + +!stays + countOf(children), 0);

/** One pass: list both sides, copy what differs, and only then delete. */
export class Round {
  private readonly run: Run;
  private readonly up: boolean;
  private readonly from: Side;
  private to: Side;
  private readonly result = { changes: [] as SyncChange[], unchanged: 0, failed: 0, spared: 0 };

  constructor(
    private readonly task: Task,
    private readonly options: SyncOptions,
  ) {
    this.run = runOf(task.client, options.signal, (path, error) => {
      this.result.failed++;
      options.onFailure!(path, error);
    });
    this.up = afterColon(task.to) !== undefined;
    [this.from, this.to] = [task.from, task.to].map((place) => {
      const path = afterColon(place);
      return path === undefined ? new LocalSide(place) : new RemoteSide(this.run, stepsOf(path));
    });
  }

  private get local(): LocalSide {
    return (this.up ? this.from : this.to) as LocalSide;
  }

  private get remote(): RemoteSide {
    return (this.up ? this.to : this.from) as RemoteSide;
  }

  async play(): Promise<SyncResult> {
    const { run, result, options } = this;
    const [source, target] = await this.tops();
    const rules = { isExcluded: this.task.isExcluded, deleting: !!options.delete };
    const plan = new Plan(run, this.from, this.to, rules);
    const top = await plan.pair([], source, target);
    const comparedBy = this.task.judge.basis(run, this.remote.hasTimes);
    options.onListed?.(comparedBy);
    await this.copy(top);
    if (result.failed) result.spared = countOf(plan.extras);
    else for (const extra of plan.extras) await this.remove(extra);
    const cleared = !result.failed;
    for (const pair of plan.waiting) {
      const blocked = (): Promise<void> =>
        Promise.reject(new Error("Skipped, as what is in its way has not been deleted"));
      await (cleared ? this.copy(pair) : run.attempt(this.from.label(pair.steps), blocked));
    }
    return { ...result, comparedBy };
  }

  /** A single file goes into the target if that is a folder, and else takes its name. */
  private async tops(): Promise<[Item, Item | undefined]> {
    const { from, to } = this.task;
    const source = await this.from.top();
    if (!source) throw new Error(`There is no file or folder ${from}`);
    let target = await this.to.top();
    const intoFolder = target
      ? target.folder
      : meansFolder(afterColon(to) ?? to.replaceAll(sep, "/"));
    if (!source.folder && intoFolder) {
      const name = this.up ? basename(resolve(from)) : basename(localPath(".", source.name));
      this.to = this.to.below(name);
      target = await this.to.top();
    }
    if (!target?.odd && (!target || target.folder === source.folder)) return [source, target];
    const kind = source.folder ? "folder" : "plain file";
    throw new Error(`${this.to.label([])} is in the way: it is not a ${kind}`);
  }

  private copy(pair: Pair): Promise<void> {
    const { steps, source, target, children } = pair;
    return this.run.attempt(this.from.label(steps), async () => {
      const { dryRun } = this.options;
      if (source.folder && !target) {
        if (!dryRun) await this.to.makeFolder(steps);
        this.note({ action: "mkdir", path: this.to.label(steps) });
      }
      if (!this.up && !dryRun && (source.folder || !steps.length))
        this.local.prepare(steps, source);
      if (!source.folder) await this.copyFile(pair);
      for (const child of children) await this.copy(child);
    });
  }

  private async copyFile({ steps, source, target }: Pair): Promise<void> {
    const { run, up, options } = this;
    const { judge } = this.task;
    const [local, remote] = up ? [source, target] : [target, source];
    const places = { path: this.local.label(steps), steps: this.remote.path(steps) };
    const path = this.to.label(steps);
    const onProgress = options.onProgress?.bind(options, path);
    if (local && remote && (await judge.areSame(run, { ...places, local, remote }))) {
      this.result.unchanged++;
      if (!up && !options.dryRun) adoptTime({ ...places, local, remote });
    } else if (options.dryRun) {
      return this.note({ action: up ? "push" : "pull", path, size: source.size });
    } else if (up) {
      const size = await sendFile(run, places.path, places.steps, { onProgress });
      this.note({ action: "push", path, size });
    } else {
      // Also at one size: a log may have grown since it was listed.
      const resume = run.client.checked && !!target && (source.size ?? Infinity) >= target.size!;
      const fetching = { listed: source, overwrite: !!target, resume, onProgress };
      this.note({
        action: "pull",
        path,
        ...(await fetchFile(run, places.steps, places.path, fetching)),
      });
    }
    if (up) judge.noteSent(places.path, source);
  }

  /** Returns whether it has gone. */
  private async remove({ steps, item, children, stays }: Extra): Promise<boolean> {
    let [empty, gone] = [!stays, false];
    for (const child of children) if (!(await this.remove(child))) empty = false;
    if (!empty) return false;
    const path = this.to.label(steps);
    await this.run.attempt(path, async () => {
      if (!this.options.dryRun) await this.to.remove(steps, item);
      this.note({ action: "delete", path });
      gone = true;
    });
    return gone;
  }

  private note(change: SyncChange): void {
    this.result.changes.push(change);
    this.options.onChange?.(change);
  }
}

/** Gives an unchanged local copy the peer's time, so that the next comparison may go by that. */
function adoptTime({ path, local, remote: { modified } }: Copies): void {
  if (!modified || Math.abs(+modified - +local.modified!) < 1000) return;
  try {
    fs.utimesSync(path, new Date(), modified);
  } catch (_notOurs) {
    // The content is right, which is what counts.
  }
}
