import fs from "node:fs";
import { basename, dirname, resolve, sep } from "node:path";
import { Command } from "commander";
import { demand, ObexError } from "../../src/io/error";
import { Code } from "../../src/protocol/codes";
import { RemoteEntry } from "../client/listings";
import { downloadInto } from "../disk/files";
import { sourceOf, withSpool } from "../disk/spool";
import { expandAll } from "../tree/glob";
import { Peer } from "../tree/Peer";
import { RemoteTree } from "../tree/RemoteTree";
import { afterColon, meansFolder, stepsOf } from "../tree/Run";
import { fetchInto } from "../tree/transfers";
import { clientCommand, Job, JobFlags } from "./Job";
import { withExamples } from "./options";
import { Pull } from "./pull";
import { Push } from "./push";

interface CopyFlags extends JobFlags {
  recursive?: boolean;
  force?: boolean;
}

const NEEDS_RECURSIVE = "That is a folder: add --recursive to copy it";

/** From the board to the board. */
class Copy {
  /** The listings are older than these. */
  private readonly written = new Map<string, string>();

  constructor(
    private readonly job: Job,
    private readonly tree: RemoteTree,
    private readonly flags: CopyFlags,
  ) {}

  async path(from: string[], to: string[]): Promise<void> {
    const entry = await this.tree.entryAt(from);
    if (!entry) throw new Error("There is no such file or folder on the board");
    if (from.every((step, at) => step === to[at]))
      throw new Error("Nothing can be copied onto itself, or into itself");
    if (entry.folder && !this.flags.recursive) throw new Error(NEEDS_RECURSIVE);
    if (entry.folder) await this.tree.survey(from);
    await this.item(from, entry, to, await this.tree.entryAt(to));
  }

  private async item(
    from: string[],
    entry: RemoteEntry,
    to: string[],
    there?: RemoteEntry,
  ): Promise<void> {
    const { job, tree } = this;
    const [source, target] = [from.join("/"), to.join("/")];
    if (there && there.folder !== entry.folder) throw new Error(`${target} is in the way`);
    if (entry.folder) {
      if (there) await tree.entriesOf(to);
      await job.enter(to, true);
      return tree.eachChild(from, async (steps, child) => {
        const below = [...to, child.name];
        await this.item(steps, child, below, there && (await tree.entryAt(below)));
      });
    }
    if (this.written.has(target))
      throw new Error(`${target} has just been copied from ${this.written.get(target)}`);
    if (there && !this.flags.force) throw new Error(`${target} exists: add --force to replace it`);
    // A peer's own copy never replaces a file, and deleting that first could lose it.
    if (there || !(await this.onPeer(from, to))) {
      if (!there && (await new Peer(job).findAny(to)))
        throw new Error(`${target} exists under another spelling: use that one`);
      await this.relay(from, entry, to);
    }
    this.written.set(target, source);
    job.report(`copied ${source} to ${target}`, { path: source, to: target });
  }

  /** Returns false if the peer cannot copy. */
  private async onPeer(from: string[], to: string[]): Promise<boolean> {
    const { job } = this;
    await job.enter(from.slice(0, -1));
    return job.client.copy(from.at(-1)!, destinationOf(from, to), { signal: job.signal }).then(
      () => true,
      (error: ObexError) => (error.code === Code.NotImplemented ? false : Promise.reject(error)),
    );
  }

  private relay(from: string[], listed: RemoteEntry, to: string[]): Promise<void> {
    const { job } = this;
    return withSpool(async (spool) => {
      await job.withProgress(listed.name, (onProgress) =>
        fetchInto(job, from, downloadInto(spool), { listed, onProgress }),
      );
      await job.enter(to.slice(0, -1));
      await job.withProgress(to.at(-1)!, (onProgress) =>
        job.client.put(to.at(-1)!, sourceOf(spool), { signal: job.signal, onProgress }),
      );
    });
  }
}

/** An ACTION's DestName. Not every server takes a path there. */
export function destinationOf(from: string[], to: string[]): string {
  const [folder, toFolder] = [from, to].map((steps) => steps.slice(0, -1).join("/"));
  return folder === toFolder ? to.at(-1)! : "/" + to.join("/");
}

/** Whether the sources go into the target, and do not take its name. */
function goInto(target: string, isFolder: boolean | undefined, several: boolean): boolean {
  if (isFolder || !(several || meansFolder(target.replaceAll(sep, "/")))) return !!isFolder;
  throw new Error(`There is no folder ${target}: create it first`);
}

async function toBoard(
  job: Job,
  flags: CopyFlags,
  sources: string[],
  target: string,
  fromBoard: boolean,
): Promise<void> {
  const tree = new RemoteTree(job);
  const paths = fromBoard ? await expandAll(job, tree, sources) : sources;
  const to = stepsOf(target);
  const several = sources.length > 1 || paths.length > 1;
  const into = goInto(target, (await tree.entryAt(to))?.folder, several);
  const [copy, push] = [new Copy(job, tree, flags), new Push(job, {})];
  for (const path of paths) {
    await job.attempt(path, async () => {
      const name = fromBoard ? stepsOf(path).at(-1) : basename(resolve(path));
      const steps = into && name ? [...to, name] : to;
      if (fromBoard) return copy.path(stepsOf(path), steps);
      if (!flags.recursive && isLocalFolder(path)) throw new Error(NEEDS_RECURSIVE);
      await push.path(path, steps);
    });
  }
}

async function toDesktop(
  job: Job,
  flags: CopyFlags,
  sources: string[],
  target: string,
): Promise<void> {
  const tree = new RemoteTree(job);
  const paths = await expandAll(job, tree, sources);
  const into = goInto(target, isLocalFolder(target), sources.length > 1 || paths.length > 1);
  const place = into ? { out: target } : { out: dirname(target), as: basename(target) };
  const pull = new Pull(job, tree, { ...place, force: flags.force });
  for (const path of paths) {
    await job.attempt(path, async () => {
      const steps = stepsOf(path);
      if (!flags.recursive && (await tree.entryAt(steps))?.folder) throw new Error(NEEDS_RECURSIVE);
      await pull.path(steps);
    });
  }
}

function isLocalFolder(path: string): boolean | undefined {
  return fs.statSync(path, { throwIfNoEntry: false })?.isDirectory();
}

function cp(places: string[], flags: CopyFlags): Promise<void> {
  demand(places.length > 1, "Name what to copy, and then where to");
  const marked = places.map((place) => afterColon(place) !== undefined);
  // Like mv, it works on the board unless a colon says that there are two sides.
  const onBoard = marked.includes(true) ? marked : marked.map(() => true);
  const sources = places.map((place) => afterColon(place) ?? place);
  const [target, intoBoard] = [sources.pop()!, onBoard.pop()];
  demand(new Set(onBoard).size === 1, "The sources must all be on the board, or all here");
  return Job.run(flags, "files", (job) =>
    intoBoard
      ? toBoard(job, flags, sources, target, onBoard[0])
      : toDesktop(job, flags, sources, target),
  );
}

export function addCopy(program: Command): void {
  const command = clientCommand(
    program,
    "cp <paths...>",
    "copy on a board; or, where a colon marks the board's side, to it or from it",
  );
  withExamples(command, "cp log.csv old.csv", "cp -r site :www", "cp ':logs/*.csv' .")
    .usage("[options] <from...> <to>")
    .option("-r, --recursive", "copy folders with all that is in them")
    .option("-f, --force", "replace files; a copy from here to the board always does, as push does")
    .action(cp);
}
