import { basename, resolve, sep } from "node:path";
import { Code } from "../../src/protocol/codes";
import { ClientError, clientError } from "../client/faults";
import { ObexClient } from "../client/ObexClient";
import { localPath } from "../disk/files";
import { IgnoreFiles, pointingToIgnoreFile } from "../tree/IgnoreFiles";
import { takenFor } from "../tree/Namesakes";
import { afterColon, meansFolder, Run, runOf, stepsOf, Unfit, unlessRefused } from "../tree/Run";
import { IsExcluded } from "./exclusions";
import { Filter } from "./Filter";
import { localForecast, RemoteForecast } from "./forecasts";
import { Judge } from "./Judge";
import { SyncChange, SyncOptions, SyncResult } from "./options";
import { Extra, Pair, Plan, Swap } from "./Plan";
import { Item, LocalSide, RemoteSide, Side } from "./Side";
import { Ends, localWriter, remoteWriter, Writer } from "./writers";

/** What all rounds of one sync share. */
export interface Task {
  client: ObexClient;
  from: string;
  to: string;
  isExcluded: IsExcluded;
  judge: Judge;
}

type Note = (change: SyncChange) => void;

const countOf = (extras: Extra[]): number =>
  extras.reduce((sum, { stays, children }) => sum + +!stays + countOf(children), 0);

/** One pass: list both sides, copy what differs, and only then delete. */
export class Round {
  private readonly run: Run;
  private readonly up: boolean;
  private readonly from: Side;
  private to: Side;
  private plan?: Plan;
  private writer!: Writer;
  private isOfFolders = false;
  private readonly gone = new Set<Extra>();
  private readonly result = { changes: [] as SyncChange[], unchanged: 0, failed: 0, spared: 0 };

  constructor(
    private readonly task: Task,
    private readonly options: SyncOptions,
  ) {
    this.run = runOf(task.client, options.signal, (path, error) => this.fail(path, error));
    this.up = afterColon(task.to) !== undefined;
    [this.from, this.to] = [task.from, task.to].map((place) => {
      const path = afterColon(place);
      return path === undefined ? new LocalSide(place) : new RemoteSide(this.run, stepsOf(path));
    });
  }

  private get ends(): Ends {
    const [local, remote] = this.up ? [this.from, this.to] : [this.to, this.from];
    return { run: this.run, local: local as LocalSide, remote: remote as RemoteSide };
  }

  async play(): Promise<SyncResult> {
    const { run, options, task } = this;
    const [source, target] = await this.tops();
    const { local, remote } = this.ends;
    this.isOfFolders = source.folder;
    this.writer = this.chooseWriter();
    const ignoreFiles = new IgnoreFiles(local.label([]));
    const filter = new Filter(task.isExcluded, ignoreFiles, remote.peer, this.up ? "from" : "to");
    const deleting = !!(options.delete || options.deleteBefore);
    const plan = (this.plan = new Plan(run, this.from, this.to, filter, deleting));
    const top = await plan.pair({ from: [], to: [] }, source, { target });
    options.onListed?.(task.judge.basis(run, remote.hasTimes));
    this.checkLimit(countOf(plan.doomed));
    await (options.deleteBefore ? this.deleteThenCopy(plan, top) : this.copyThenDelete(plan, top));
    const comparedBy = task.judge.basis(run, remote.hasTimes);
    return { ...this.result, unproven: plan.unproven, comparedBy };
  }

  /** A single file goes into the target if that is a folder, and else takes its name. */
  private async tops(): Promise<[Item, Item | undefined]> {
    const { from, to } = this.task;
    const source = await this.from.top();
    if (!source) throw new Error(`There is no file or folder ${from}`);
    if (source.odd) throw new Error(`Skipped, as ${source.odd}`);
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

  private chooseWriter(): Writer {
    const { ends, up } = this;
    if (this.options.dryRun) return up ? new RemoteForecast(ends) : localForecast(ends);
    return up ? remoteWriter(ends) : localWriter(ends);
  }

  private checkLimit(count: number): void {
    const { maxDelete = Infinity } = this.options;
    if (count <= maxDelete) return;
    const message = `There is more to delete than --max-delete allows: ${count}, not ${maxDelete}`;
    this.fail(this.to.label([]), new Error(message));
  }

  private async deleteThenCopy({ doomed, swaps }: Plan, top: Pair): Promise<void> {
    await this.removeAll(doomed);
    await this.copy(top);
    for (const { pair, obstacle } of swaps) {
      if (this.gone.has(obstacle)) await this.copy(pair);
      else this.skip(pair);
    }
  }

  /** What has something in its way is copied beside that, so that it too succeeds before any deleting. */
  private async copyThenDelete({ extras, swaps }: Plan, top: Pair): Promise<void> {
    const { result } = this;
    await this.copy(top);
    const staged = new Map<Swap, SyncChange[]>();
    for (const swap of swaps) {
      if (result.failed) this.skip(swap.pair);
      else {
        const changes: SyncChange[] = [];
        staged.set(swap, changes);
        await this.copy(swap.pair, swap.aside, (change) => changes.push(change));
      }
    }
    for (const swap of swaps) {
      await this.removeAll([swap.obstacle]);
      if (this.gone.has(swap.obstacle)) await this.putInPlace(swap, staged.get(swap)!);
      else if (staged.has(swap)) await this.discard(swap.pair, swap.aside);
    }
    await this.removeAll(extras);
  }

  private async putInPlace({ pair, aside }: Swap, changes: SyncChange[]): Promise<void> {
    const moving = this.writer.move(aside, pair.to).then(() => true);
    if (await unlessRefused(this.run, moving)) return changes.forEach(this.note);
    // Not every peer can rename, and no card can rename a folder.
    await this.discard(pair, aside);
    await this.copy(pair);
  }

  /** Takes back as much of a copy as was made. */
  private async discard({ source, children }: Pair, steps: string[]): Promise<void> {
    for (const child of children) await this.discard(child, [...steps, child.to.at(-1)!]);
    await unlessRefused(this.run, this.writer.remove(steps, source));
  }

  private skip({ from }: Pair): void {
    const message = "Skipped, as what is in its way has not been deleted";
    this.fail(this.from.label(from), new Error(message));
  }

  private copy(pair: Pair, steps = pair.to, note: Note = this.note): Promise<void> {
    const { writer } = this;
    const { source, target, rival, children } = pair;
    return this.run.attempt(this.from.label(pair.from), async () => {
      if (rival && (await writer.isTaken(steps))) throw takenFor(this.to.title, rival);
      if (source.folder && !target) {
        await writer.makeFolder(steps);
        note({ action: "mkdir", path: this.to.label(pair.to) });
      }
      writer.prepare?.(steps, source.folder);
      if (!source.folder) await this.copyFile(pair, steps, note);
      for (const child of children) await this.copy(child, [...steps, child.to.at(-1)!], note);
    });
  }

  private async copyFile(pair: Pair, steps: string[], note: Note): Promise<void> {
    const { up, options, writer } = this;
    if (await this.isUnchanged(pair)) {
      this.result.unchanged++;
      // A later run may go by the time, so only a copy whose content was compared gets it.
      if (!options.sizeOnly) writer.adoptTime?.(pair);
    } else {
      const path = this.to.label(pair.to);
      const written = await writer.write(pair, steps, options.onProgress?.bind(options, path));
      note({ action: up ? "push" : "pull", path, ...written });
    }
    if (up && !options.dryRun) this.task.judge.noteSent(this.from.label(pair.from), pair.source);
  }

  private async isUnchanged({ from, to, source, target }: Pair): Promise<boolean> {
    if (!target) return false;
    const { run, ...sides } = this.ends;
    const [local, remote] = this.up ? [source, target] : [target, source];
    const [here, there] = this.up ? [from, to] : [to, from];
    const places = { path: sides.local.label(here), steps: sides.remote.path(there) };
    return this.task.judge.areSame(run, { ...places, local, remote });
  }

  private async removeAll(extras: Extra[]): Promise<void> {
    if (this.result.failed) this.result.spared += countOf(extras);
    else for (const extra of extras) await this.remove(extra);
  }

  private async remove(extra: Extra): Promise<void> {
    const { steps, item, children, stays } = extra;
    for (const child of children) await this.remove(child);
    if (stays || !children.every((child) => this.gone.has(child))) return;
    const path = this.to.label(steps);
    await this.run.attempt(path, async () => {
      await this.writer.remove(steps, item).catch((error: ClientError) => {
        if (error.code !== Code.PreconditionFailed) throw error;
        throw new Unfit("Not deleted, as it holds something that the board does not list");
      });
      this.note({ action: "delete", path });
      this.gone.add(extra);
    });
  }

  private readonly note: Note = (change) => {
    this.result.changes.push(change);
    this.options.onChange?.(change);
  };

  private fail(path: string, error: ClientError | Error): void {
    this.result.failed++;
    this.options.onFailure!(path, this.withAdvice(error as ClientError));
  }

  private withAdvice(error: ClientError): Error {
    const couldMakeRoom = !this.options.deleteBefore && this.plan?.doomed.length;
    if (error.code === Code.StoreFull && couldMakeRoom)
      return clientError(error.code, `${error.message}. --delete-before makes room first`);
    return this.isOfFolders ? pointingToIgnoreFile(error, this.ends.local.label([])) : error;
  }
}
