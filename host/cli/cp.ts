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
import { afterColon, meansFolder, stepsOf, unlessRefused } from "../tree/Run";
import { fetchInto } from "../tree/transfers";
import { clientCommand, Job, JobFlags } from "./Job";
import { withExamples } from "./options";
import { meansContents, onBoard, onDesktop } from "./paths";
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

  async path(typed: string, to: string[]): Promise<void> {
    const from = stepsOf(typed);
    const entry = await this.tree.entryAt(from);
    if (!entry) throw new Error("There is no such file or folder on the board");
    if (!entry.folder && meansFolder(typed)) throw new Error("That is a file, not a folder");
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

type Sources = "several" | "a folder" | "a file";

/** @param tree absent for local paths */
async function kindOf(
  job: Job,
  typed: string[],
  found: string[],
  tree?: RemoteTree,
): Promise<Sources> {
  if (typed.length > 1 || found.length > 1) return "several";
  const isFolder = tree
    ? (await unlessRefused(job, tree.entryAt(stepsOf(found[0]))))?.folder
    : isLocalFolder(found[0]);
  return isFolder ? "a folder" : "a file";
}

/** Whether the sources go into the target, and do not take its name. */
function goInto(target: string, isFolder: boolean | undefined, sources: Sources): boolean {
  const isNamedAsFolder = meansFolder(target.replaceAll(sep, "/"));
  const mayTakeName = sources === "a folder" || (sources === "a file" && !isNamedAsFolder);
  if (isFolder || mayTakeName) return !!isFolder;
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
  const paths = fromBoard ? await expandAll(job, tree, sources) : await job.localMatches(sources);
  const to = stepsOf(target);
  if (!paths.length) return;
  const kind = await kindOf(job, sources, paths, fromBoard ? tree : undefined);
  const into = goInto(target, (await tree.entryAt(to))?.folder, kind);
  const [copy, push] = [new Copy(job, tree, flags), new Push(job, {})];
  for (const path of paths) {
    await job.attempt(path, async () => {
      const name = fromBoard ? stepsOf(path).at(-1) : basename(resolve(path));
      const steps = into && name && !meansContents(path) ? [...to, name] : to;
      if (fromBoard) return copy.path(path, steps);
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
  if (!paths.length) return;
  const into = goInto(target, isLocalFolder(target), await kindOf(job, sources, paths, tree));
  const place = into ? { out: target } : { out: dirname(target), as: basename(target) };
  const pull = new Pull(job, tree, { ...place, force: flags.force });
  for (const path of paths) {
    await job.attempt(path, async () => {
      if (!flags.recursive && (await tree.entryAt(stepsOf(path)))?.folder)
        throw new Error(NEEDS_RECURSIVE);
      await pull.path(path);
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
  const isRemote = marked.includes(true) ? marked : marked.map(() => true);
  const sources = places.map((place, at) => (isRemote[at] ? onBoard : onDesktop)(place));
  const [target, intoBoard] = [sources.pop()!, isRemote.pop()];
  demand(new Set(isRemote).size === 1, "The sources must all be on the board, or all here");
  return Job.run(flags, "files", (job) =>
    intoBoard
      ? toBoard(job, flags, sources, target, isRemote[0])
      : toDesktop(job, flags, sources, target),
  );
}

export function addCopy(program: Command): void {
  const command = clientCommand(
    program,
    "cp <paths...>",
    "copy on a board; or, where a colon marks the board's side, to it or from it",
  );
  withExamples(command, "cp log.csv old.csv", "cp -r site/. :www", "cp ':logs/*.csv' .")
    .usage("[options] <from...> <to>")
    .option("-r, --recursive", "copy folders with all that is in them")
    .option("-f, --force", "replace files; a copy from here to the board always does, as push does")
    .action(cp);
}
