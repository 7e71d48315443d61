import fs from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { ListedEntry } from "../../src/formats/ListingParser";
import { Code } from "../../src/protocol/codes";
import { isPlainName } from "../../src/stores/names";
import { ClientError } from "../client/faults";
import { MEBIBYTE } from "../client/limits";
import { downloadTo, isPortableName } from "../node/files";
import { clearLeftovers } from "../node/StagedFile";
import { clientCommand, Job, JobFlags, stepsOf } from "./Job";
import { RemoteTree } from "./RemoteTree";
import { formatSize } from "./terminal";

interface PullFlags extends JobFlags {
  out: string;
  force?: boolean;
}

/** How far a file that comes without a Length may have outgrown its listing. */
const GROWTH = 64 * MEBIBYTE;

function localPath(folder: string, name: string): string {
  if (!isPlainName(name) || !isPortableName(name))
    throw new Error("That name is not safe on this system");
  return join(folder, name);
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

function prepareFolder(path: string): void {
  fs.mkdirSync(path, { recursive: true });
  try {
    clearLeftovers(path);
  } catch (_notOurs) {
    // Another user's leftovers are no reason to fail.
  }
}

class Pull {
  private readonly tree: RemoteTree;
  /** The path on the board of each file that this command has written. */
  private readonly written = new Map<string | undefined, string>();

  constructor(
    private readonly job: Job,
    private readonly flags: PullFlags,
  ) {
    this.tree = new RemoteTree(job);
  }

  async path(steps: string[]): Promise<void> {
    let unlisted: ClientError | undefined;
    // Not every server has listings, and a file needs none.
    const entry = await this.tree.entryAt(steps).catch((error: ClientError) => {
      if (this.job.isEndedBy(error)) throw error;
      if (error.contained || error.code === Code.TooLarge) unlisted = error;
      return undefined;
    });
    if (entry?.folder) {
      const below = (folder: string[]): string[] => folder.slice(Math.max(steps.length - 1, 0));
      await this.tree.survey(
        steps,
        (folder) => !folder.length || !isInTheWay(join(this.flags.out, ...below(folder))),
      );
      return this.folder(steps, this.flags.out);
    }
    await this.file(steps, this.flags.out, entry).catch((error: ClientError) => {
      // It may be a folder, which the listing would have shown.
      throw (error.code === Code.NotFound && unlisted) || error;
    });
  }

  private async folder(steps: string[], parent: string): Promise<void> {
    const local = steps.length ? localPath(parent, steps.at(-1)!) : parent;
    if (steps.length && isInTheWay(local))
      throw new Error(`${local} is in the way: it is not a folder`);
    // No empty folder is made for one that cannot be listed.
    await this.tree.entriesOf(steps);
    prepareFolder(local);
    await this.tree.eachChild(steps, (child, entry) =>
      entry.folder ? this.folder(child, local) : this.file(child, local, entry),
    );
  }

  private async file(steps: string[], folder: string, listed?: ListedEntry): Promise<void> {
    const { job } = this;
    const { force = false } = this.flags;
    const [name, path] = [steps.at(-1)!, steps.join("/")];
    const local = localPath(folder, name);
    const old = identityOf(local);
    const other = this.written.get(old) ?? path;
    if (other !== path)
      throw new Error(`${local} has just been pulled from ${other}: use another --out`);
    if (old && !force) throw new Error(`${local} exists: add --force to replace it`);
    await job.enter(steps.slice(0, -1));
    const maxUndeclared = listed?.size === undefined ? undefined : listed.size + GROWTH;
    const size = await job.withProgress(name, (onProgress) =>
      downloadTo(local, force, (download) =>
        job.client.getInto(name, download, { signal: job.signal, onProgress, maxUndeclared }),
      ),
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

export function addPull(program: Command): void {
  clientCommand(program, "pull <paths...>", 'fetch files or whole folders from a board; "/" is all')
    .option("-o, --out <folder>", "where they go", ".")
    .option("-f, --force", "replace local files")
    .action((paths: string[], flags: PullFlags) =>
      Job.run(flags, undefined, async (job) => {
        const pull = new Pull(job, flags);
        prepareFolder(flags.out);
        for (const path of paths) await job.attempt(path, () => pull.path(stepsOf(path)));
      }),
    );
}
