import fs from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { ObexError } from "../../src/io/error";
import { isPlainName } from "../../src/stores/names";
import { Code } from "../../src/protocol/codes";
import { downloadTo, isPortableName } from "../node/files";
import { clientCommand, Job, JobFlags, stepsOf } from "./Job";
import { formatSize } from "./terminal";
import { eachChild, entryAt } from "./tree";

interface PullFlags extends JobFlags {
  out: string;
  force?: boolean;
}

function localPath(folder: string, name: string): string {
  if (!isPlainName(name) || !isPortableName(name))
    throw new Error("That name is not safe on this system");
  return join(folder, name);
}

async function pullFile(
  job: Job,
  steps: string[],
  folder: string,
  { force = false }: PullFlags,
): Promise<void> {
  const name = steps.at(-1)!;
  const local = localPath(folder, name);
  if (!force && fs.lstatSync(local, { throwIfNoEntry: false }))
    throw new Error(`${local} exists: add --force to replace it`);
  await job.enter(steps.slice(0, -1));
  const size = await job.withProgress(name, (onProgress) =>
    downloadTo(local, force, (download) =>
      job.client.getInto(name, download, { signal: job.signal, onProgress }),
    ),
  );
  job.report(`pulled ${local} (${formatSize(size)})`, {
    path: steps.join("/"),
    local,
    size,
    checked: job.client.checked,
  });
}

async function pullFolder(
  job: Job,
  steps: string[],
  parent: string,
  flags: PullFlags,
): Promise<void> {
  const local = steps.length ? localPath(parent, steps.at(-1)!) : parent;
  // A link here would let the board's names reach beyond the target folder.
  if (steps.length && fs.lstatSync(local, { throwIfNoEntry: false })?.isDirectory() === false) {
    throw new Error(`${local} is in the way: it is not a folder`);
  }
  fs.mkdirSync(local, { recursive: true });
  await eachChild(job, steps, (child, { folder }) =>
    (folder ? pullFolder : pullFile)(job, child, local, flags),
  );
}

async function pullPath(job: Job, steps: string[], flags: PullFlags): Promise<void> {
  // Not every server has listings, and a file needs none.
  const entry = await entryAt(job, steps).catch((error: ObexError) => {
    if (!(error.code >= Code.BadRequest)) throw error;
  });
  await (entry?.folder ? pullFolder : pullFile)(job, steps, flags.out, flags);
}

export function addPull(program: Command): void {
  clientCommand(program, "pull <paths...>", 'fetch files or whole folders from a board; "/" is all')
    .option("-o, --out <folder>", "where they go", ".")
    .option("-f, --force", "replace local files")
    .action((paths: string[], flags: PullFlags) =>
      Job.run(flags, undefined, async (job) => {
        fs.mkdirSync(flags.out, { recursive: true });
        for (const path of paths)
          await job.attempt(path, () => pullPath(job, stepsOf(path), flags));
      }),
    );
}
