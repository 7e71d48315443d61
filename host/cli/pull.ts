import fs from "node:fs";
import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import { Command } from "commander";
import { demand } from "../../src/io/error";
import { Code } from "../../src/protocol/codes";
import { ClientError } from "../client/faults";
import { RemoteEntry } from "../client/listings";
import { localPath } from "../disk/files";
import { prepareFolder } from "../disk/StagedFile";
import { expand } from "../tree/glob";
import { RemoteTree } from "../tree/RemoteTree";
import { meansFolder, stepsOf } from "../tree/Run";
import { fetchFile } from "../tree/transfers";
import { cat } from "./cat";
import { clientCommand, Job, JobFlags } from "./Job";
import { withExamples } from "./options";
import { existingOnBoard, meansContents, onDesktop } from "./paths";
import { formatSize } from "../process/terminal";

interface PullOptions {
  out: string;
  /** A name in `out`, in place of the board's. */
  as?: string;
  force?: boolean;
}

/** Tells files apart also where the file system ignores case. */
function identityOf(path: string): string | undefined {
  const found = fs.lstatSync(path, { bigint: true, throwIfNoEntry: false });
  return found && `${found.dev}:${found.ino || path}`;
}

/** Of a folder. A link would let the board's names reach beyond the target folder. */
function isInTheWay(path: string): boolean {
  try {
    return !fs.lstatSync(path).isDirectory();
  } catch (_absent) {
    return false;
  }
}

export class Pull {
  /** The path on the board of each file that this command has written. */
  private readonly written = new Map<string | undefined, string>();

  constructor(
    private readonly job: Job,
    private readonly tree: RemoteTree,
    private readonly options: PullOptions,
  ) {
    prepareFolder(options.out);
  }

  async path(typed: string): Promise<void> {
    const steps = stepsOf(typed);
    let unlisted: ClientError | undefined;
    // Not every server has listings, and a file needs none.
    const entry = await this.tree.entryAt(steps).catch((error: ClientError) => {
      if (this.job.isEndedBy(error)) throw error;
      if (error.contained || error.code === Code.TooLarge) unlisted = error;
      return undefined;
    });
    const { out, as } = this.options;
    if (entry?.folder === false && meansFolder(typed))
      throw new Error("That is a file, not a folder");
    const name = entry?.folder && meansContents(typed) ? undefined : steps.at(-1);
    const local = as ? join(out, as) : name ? localPath(out, name) : out;
    if (entry?.folder) {
      await this.tree.survey(
        steps,
        (folder) => !this.isBarred(join(local, ...folder.slice(steps.length))),
      );
      return this.folder(steps, local);
    }
    await this.file(steps, local, entry).catch((error: ClientError) => {
      // It may be a folder, which the listing would have shown.
      throw (error.code === Code.NotFound && unlisted) || error;
    });
  }

  /** The folder that the user gave may be a link. */
  private isBarred(local: string): boolean {
    return resolve(local) !== resolve(this.options.out) && isInTheWay(local);
  }

  private async folder(steps: string[], local: string): Promise<void> {
    if (this.isBarred(local)) throw new Error(`${local} is in the way: it is not a folder`);
    // No empty folder is made for one that cannot be listed.
    await this.tree.entriesOf(steps);
    prepareFolder(local);
    await this.tree.eachChild(steps, (child, entry) => {
      const path = localPath(local, entry.name);
      return entry.folder ? this.folder(child, path) : this.file(child, path, entry);
    });
  }

  private async file(steps: string[], local: string, listed?: RemoteEntry): Promise<void> {
    const { job } = this;
    const { force = false } = this.options;
    const path = steps.join("/");
    const old = identityOf(local);
    const other = this.written.get(old) ?? path;
    if (other !== path)
      throw new Error(`${local} has just been pulled from ${other}: use another --out`);
    if (old && !force) throw new Error(`${local} exists: add --force to replace it`);
    const { size } = await job.withProgress(steps.at(-1)!, (onProgress) =>
      fetchFile(job, steps, local, { listed, overwrite: force, onProgress }),
    );
    this.written.delete(old);
    this.written.set(identityOf(local) ?? local, path);
    job.report(`pulled ${local} (${formatSize(size)})`, {
      path,
      local,
      size,
      checked: job.client.checked,
    });
  }
}

function pullAll(paths: string[], flags: JobFlags & PullOptions): Promise<void> {
  const [out, as] = [onDesktop(flags.out), flags.as && onDesktop(flags.as)];
  demand(as === undefined || (as && paths.length === 1), "--as takes a name, for one path");
  if (as === "-") return cat(paths, flags);
  const local = as && (isAbsolute(as) ? as : join(out, as));
  const place = local ? { out: dirname(local), as: basename(local) } : { out };
  return Job.run(flags, undefined, async (job) => {
    const tree = new RemoteTree(job);
    if (as && (await expand(job, tree, await existingOnBoard(job, tree, paths[0]))).length > 1)
      throw new Error(`${paths[0]} matches several names, and --as is for one`);
    const pull = new Pull(job, tree, { ...place, force: flags.force });
    await job.eachMatch(tree, paths, (path) => pull.path(path));
  });
}

export function addPull(program: Command): void {
  const command = clientCommand(
    program,
    "pull <paths...>",
    'fetch files or whole folders from a board; "/" is all',
  );
  withExamples(command, "pull 'logs/*.csv' --out backup", "pull log.csv --as monday.csv")
    .option("-o, --out <folder>", "where they go", ".")
    .option("--as <file>", 'another name for the one path; "-" is standard output')
    .option("-f, --force", "replace local files")
    .action(pullAll);
}
