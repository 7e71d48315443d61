import fs from "node:fs";
import { basename, join, resolve } from "node:path";
import { Command, InvalidArgumentError } from "commander";
import { demand } from "../../src/io/error";
import { sourceOf, withSpool } from "../node/spool";
import { isStaged, StagedFile } from "../node/StagedFile";
import { meansFolder, stepsOf } from "../tree/Run";
import { sendFile } from "../tree/transfers";
import { clientCommand, Job, JobFlags } from "./Job";
import { withExamples } from "./options";
import { formatSize } from "./terminal";

interface PushFlags extends JobFlags {
  to: string;
  as?: string;
  type?: string;
}

const STANDARD_INPUT = "-";
/** What a Length header can say. */
const MOST_BYTES = 2 ** 32 - 1;

export class Push {
  /** The local path of each file that this command has stored on the board. */
  private readonly stored = new Map<string, string>();

  constructor(
    private readonly job: Job,
    private readonly flags: Pick<PushFlags, "type">,
  ) {}

  /** @param named whether the user gave this path, in which case a link is followed */
  path(local: string, steps: string[], named: boolean): Promise<void> {
    return this.job.attempt(local, async () => {
      const stats = (named ? fs.statSync : fs.lstatSync)(local, { throwIfNoEntry: false });
      if (stats?.isDirectory()) return this.folder(local, steps);
      if (stats?.isFile()) return this.file(local, steps);
      // A link could lead in a circle, or to something that was not meant to be sent.
      if (stats?.isSymbolicLink()) throw new Error("Skipped, as it is a link: name it to send it");
      if (stats) throw new Error("That is not a plain file");
      throw new Error(
        basename(local).includes("\ufffd")
          ? "Its name is not UTF-8: rename it"
          : "There is no such file",
      );
    });
  }

  async spooled(spool: StagedFile, steps: string[]): Promise<void> {
    const { job } = this;
    const name = steps.at(-1)!;
    await job.enter(steps.slice(0, -1), true);
    await job.withProgress(name, (onProgress) =>
      job.client.put(name, sourceOf(spool), {
        type: this.flags.type,
        signal: job.signal,
        onProgress,
      }),
    );
    this.report(steps.join("/"), spool.size);
  }

  private async folder(local: string, remote: string[]): Promise<void> {
    if (!this.job.client.browsing)
      throw new Error("An inbox has no folders: name the files instead");
    await this.job.enter(remote, true);
    for (const name of fs.readdirSync(local).sort())
      if (!isStaged(name)) await this.path(join(local, name), [...remote, name], false);
  }

  private async file(local: string, steps: string[]): Promise<void> {
    const { job } = this;
    const path = steps.join("/");
    const other = this.stored.get(path) ?? local;
    if (resolve(other) !== resolve(local))
      throw new Error(`${path} has just been pushed from ${other}: use another --to`);
    const size = await job.withProgress(steps.at(-1)!, (onProgress) =>
      sendFile(job, local, steps, { type: this.flags.type, onProgress }),
    );
    if (job.client.browsing) this.stored.set(path, local);
    this.report(path, size);
  }

  private report(path: string, size: number): void {
    const { job } = this;
    const { browsing, checked } = job.client;
    // An inbox does not say which name it has chosen.
    const where = browsing ? "" : " to the inbox, which may store it under another name";
    job.report(`pushed ${path} (${formatSize(size)})${where}`, {
      path,
      size,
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

async function readInput(spool: StagedFile): Promise<void> {
  for await (const piece of process.stdin) {
    if (spool.size + piece.length > MOST_BYTES) throw new Error("OBEX takes less than 4 GiB");
    spool.append(piece, 0, piece.length);
  }
}

function pushAll(paths: string[], flags: PushFlags): Promise<void> {
  const { as, inbox } = flags;
  const piped = paths.includes(STANDARD_INPUT);
  demand(!piped || as, "Standard input has no name: give it one with --as");
  demand(
    as === undefined || (paths.length === 1 && !meansFolder(as)),
    "--as takes a name, for one path",
  );
  const [folder, named] = [stepsOf(flags.to), stepsOf(as ?? "")];
  demand(
    !inbox || (!folder.length && named.length < 2),
    "An inbox has no folders: leave out the folder or --inbox",
  );
  const run = (work: (push: Push, job: Job) => Promise<void>): Promise<void> =>
    Job.run(flags, inbox ? "inbox" : undefined, (job) => work(new Push(job, flags), job));
  if (!piped) {
    return run(async (push) => {
      for (const path of paths)
        await push.path(
          path,
          [...folder, ...(as ? named : [basename(resolve(path))].filter(Boolean))],
          true,
        );
    });
  }
  // All of it first: the file then has a Length and can be resumed, and "cat | push" can share a port.
  return withSpool(async (spool) => {
    await readInput(spool);
    await run((push, job) => job.attempt(as!, () => push.spooled(spool, [...folder, ...named])));
  });
}

export function addPush(program: Command): void {
  const command = clientCommand(
    program,
    "push <paths...>",
    'send files or whole folders to a board; "-" is standard input',
  );
  withExamples(command, "push photo.jpg notes --to docs", "push - --as data.csv < readings.csv")
    .option("--to <folder>", "the folder on the board, which is created if need be", boardPath, "/")
    .option("--as <name>", "another name for the one path", boardPath)
    .option("--inbox", "use Object Push, which numbers a duplicate where File Transfer replaces it")
    .option("--type <mime>", "the Type to send, in place of the extension's")
    .action(pushAll);
}
