import fs from "node:fs";
import { basename, join, resolve } from "node:path";
import { Command } from "commander";
import { fileSource } from "../node/files";
import { clientCommand, Job, JobFlags, stepsOf } from "./Job";
import { formatSize, warn } from "./terminal";

interface PushFlags extends JobFlags {
  to: string;
  type?: string;
}

async function pushFolder(
  job: Job,
  local: string,
  remote: string[],
  flags: PushFlags,
): Promise<void> {
  if (!job.client.browsing) throw new Error("An inbox has no folders: name the files instead");
  await job.enter(remote, true);
  for (const entry of fs
    .readdirSync(local, { withFileTypes: true })
    .sort((a, b) => (a.name < b.name ? -1 : 1))) {
    const path = join(local, entry.name);
    // A link could lead in a circle, or to something that was not meant to be sent.
    if (entry.isSymbolicLink()) warn(`${path}: skipped, as it is a link`);
    else await pushPath(job, path, remote, flags);
  }
}

function pushPath(job: Job, local: string, folder: string[], flags: PushFlags): Promise<void> {
  return job.attempt(local, async () => {
    const name = basename(resolve(local));
    const stats = fs.statSync(local, { throwIfNoEntry: false });
    if (stats?.isDirectory()) return pushFolder(job, local, [...folder, name], flags);
    if (!stats?.isFile())
      throw new Error(stats ? "That is not a plain file" : "There is no such file");
    await job.enter(folder, true);
    const source = fileSource(local);
    await job.withProgress(name, (onProgress) =>
      job.client.put(name, source, { type: flags.type, signal: job.signal, onProgress }),
    );
    const path = [...folder, name].join("/");
    job.report(`pushed ${path} (${formatSize(source.length)})`, {
      path,
      size: source.length,
      checked: job.client.checked,
    });
  });
}

export function addPush(program: Command): void {
  clientCommand(program, "push <paths...>", "send files or whole folders to a board")
    .option("--to <folder>", "the folder on the board, which is created if need be", "/")
    .option("--inbox", "use Object Push, which numbers a duplicate where File Transfer replaces it")
    .option("--type <mime>", "the Type to send, in place of the extension's")
    .action((paths: string[], flags: PushFlags) =>
      Job.run(flags, flags.inbox ? "inbox" : undefined, async (job) => {
        for (const path of paths) await pushPath(job, path, stepsOf(flags.to), flags);
      }),
    );
}
