import fs from "node:fs";
import { basename, join, resolve } from "node:path";
import { Command, InvalidArgumentError } from "commander";
import { demand } from "../../src/io/error";
import { fileSource } from "../node/files";
import { isStaged } from "../node/StagedFile";
import { clientCommand, Job, JobFlags, stepsOf } from "./Job";
import { formatSize } from "./terminal";

interface PushFlags extends JobFlags {
  to: string;
  type?: string;
}

class Push {
  /** The local path of each file that this command has stored on the board. */
  private readonly stored = new Map<string, string>();

  constructor(
    private readonly job: Job,
    private readonly flags: PushFlags,
  ) {}

  /** @param named whether the user gave this path, in which case a link is followed */
  path(local: string, folder: string[], named: boolean): Promise<void> {
    return this.job.attempt(local, async () => {
      const name = basename(resolve(local));
      const stats = (named ? fs.statSync : fs.lstatSync)(local, { throwIfNoEntry: false });
      if (stats?.isDirectory()) return this.folder(local, name ? [...folder, name] : folder);
      if (stats?.isFile()) return this.file(local, folder, name);
      // A link could lead in a circle, or to something that was not meant to be sent.
      if (stats?.isSymbolicLink()) throw new Error("Skipped, as it is a link: name it to send it");
      if (stats) throw new Error("That is not a plain file");
      throw new Error(
        name.includes("\ufffd") ? "Its name is not UTF-8: rename it" : "There is no such file",
      );
    });
  }

  private async folder(local: string, remote: string[]): Promise<void> {
    if (!this.job.client.browsing)
      throw new Error("An inbox has no folders: name the files instead");
    await this.job.enter(remote, true);
    for (const name of fs.readdirSync(local).sort())
      if (!isStaged(name)) await this.path(join(local, name), remote, false);
  }

  private async file(local: string, folder: string[], name: string): Promise<void> {
    const { job } = this;
    const path = [...folder, name].join("/");
    const other = this.stored.get(path) ?? local;
    if (resolve(other) !== resolve(local))
      throw new Error(`${path} has just been pushed from ${other}: use another --to`);
    await job.enter(folder, true);
    const source = fileSource(local);
    await job.withProgress(name, (onProgress) =>
      job.client.put(name, source, { type: this.flags.type, signal: job.signal, onProgress }),
    );
    const { browsing, checked } = job.client;
    if (browsing) this.stored.set(path, local);
    // An inbox does not say which name it has chosen.
    const where = browsing ? "" : " to the inbox, which may store it under another name";
    job.report(`pushed ${path} (${formatSize(source.length)})${where}`, {
      path,
      size: source.length,
      checked,
      ...(browsing ? {} : { inbox: true }),
    });
  }
}

function boardPath(text: string): string {
  try {
    stepsOf(text);
    return text;
  } catch (error) {
    throw new InvalidArgumentError(`${(error as Error).message}.`);
  }
}

export function addPush(program: Command): void {
  clientCommand(program, "push <paths...>", "send files or whole folders to a board")
    .option("--to <folder>", "the folder on the board, which is created if need be", boardPath, "/")
    .option("--inbox", "use Object Push, which numbers a duplicate where File Transfer replaces it")
    .option("--type <mime>", "the Type to send, in place of the extension's")
    .action((paths: string[], flags: PushFlags) => {
      const folder = stepsOf(flags.to);
      demand(!flags.inbox || !folder.length, "An inbox has no folders: leave out --to or --inbox");
      return Job.run(flags, flags.inbox ? "inbox" : undefined, async (job) => {
        const push = new Push(job, flags);
        for (const path of paths) await push.path(path, folder, true);
      });
    });
}
