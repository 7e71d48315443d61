import fs from "node:fs";
import { basename, join, resolve } from "node:path";
import { Command, InvalidArgumentError } from "commander";
import { demand } from "../../src/io/error";
import { sourceOf, withSpool } from "../disk/spool";
import { isStaged, StagedFile } from "../disk/StagedFile";
import { IgnoreFiles, pointingToIgnoreFile } from "../tree/IgnoreFiles";
import { Namesakes } from "../tree/Namesakes";
import { meansFolder, stepsOf, Unfit } from "../tree/Run";
import { sendFile } from "../tree/transfers";
import { clientCommand, Job, JobFlags } from "./Job";
import { withExamples } from "./options";
import { meansContents, onBoard, onDesktop } from "./paths";
import { formatSize } from "../process/terminal";

interface PushFlags extends JobFlags {
  to: string;
  as?: string;
  type?: string;
}

/** A path that the user gave. */
interface Top {
  local: string;
  /** How many steps its place on the board has. */
  depth: number;
  ignoreFiles: IgnoreFiles;
}

const STANDARD_INPUT = "-";
/** What a Length header can say. */
const MOST_BYTES = 2 ** 32 - 1;

export class Push {
  /** The local path of each file that this command has stored on the board. */
  private readonly stored = new Map<string, string>();
  private readonly namesakes: Namesakes;

  constructor(
    private readonly job: Job,
    private readonly flags: Pick<PushFlags, "type">,
  ) {
    this.namesakes = new Namesakes(job);
  }

  /** For a path that the user gave, which may be a link. */
  path(local: string, steps: string[]): Promise<void> {
    const top: Top = { local, depth: steps.length, ignoreFiles: new IgnoreFiles(local) };
    return this.job.attempt(local, () =>
      this.item(local, steps, top, fs.statSync(local, { throwIfNoEntry: false })),
    );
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

  private async item(local: string, steps: string[], top: Top, stats?: fs.Stats): Promise<void> {
    if (stats?.isDirectory()) return this.folder(local, steps, top);
    if (stats?.isFile()) return this.file(local, steps);
    // A link could lead in a circle, or to something that was not meant to be sent.
    if (stats?.isSymbolicLink()) throw new Unfit("Skipped, as it is a link: name it to send it");
    if (stats) throw new Unfit("That is not a plain file");
    throw new Error(
      basename(local).includes("\ufffd")
        ? "Its name is not UTF-8: rename it"
        : "There is no such file",
    );
  }

  private async folder(local: string, remote: string[], top: Top): Promise<void> {
    const { job } = this;
    if (!job.client.browsing) throw new Error("An inbox has no folders: name the files instead");
    if (remote.length) await this.namesakes.guard(local, remote, () => job.enter(remote, true));
    const entries = fs.readdirSync(local, { withFileTypes: true });
    for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      const [path, steps] = [join(local, entry.name), [...remote, entry.name]];
      const isIgnored = top.ignoreFiles.ignores(steps.slice(top.depth), entry.isDirectory());
      if (isIgnored || isStaged(entry.name)) continue;
      await job.attempt(path, () =>
        this.item(path, steps, top, fs.lstatSync(path, { throwIfNoEntry: false })).catch((error) =>
          Promise.reject(pointingToIgnoreFile(error, top.local)),
        ),
      );
    }
  }

  private async file(local: string, steps: string[]): Promise<void> {
    const { job } = this;
    const path = steps.join("/");
    const other = this.stored.get(path) ?? local;
    if (resolve(other) !== resolve(local))
      throw new Error(`${path} has just been pushed from ${other}: use another --to`);
    const send = (): Promise<number> =>
      job.withProgress(steps.at(-1)!, (onProgress) =>
        sendFile(job, local, steps, { type: this.flags.type, onProgress }),
      );
    // An inbox numbers its duplicates.
    const size = await (job.client.browsing ? this.namesakes.guard(local, steps, send) : send());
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

function boardPath(typed: string): string {
  try {
    const path = onBoard(typed);
    stepsOf(path);
    return path;
  } catch (error) {
    throw new InvalidArgumentError(`${(error as Error).message}.`);
  }
}

/** The steps that a local path adds to the board's folder. A bare "." is a folder with its name. */
function ownName(path: string): string[] {
  const isContents = meansContents(path) && !/^[./\\]+$/.test(path);
  return isContents ? [] : [basename(resolve(path))].filter(Boolean);
}

async function readInput(spool: StagedFile): Promise<void> {
  for await (const piece of process.stdin) {
    if (spool.size + piece.length > MOST_BYTES) throw new Error("OBEX takes less than 4 GiB");
    spool.append(piece, 0, piece.length);
  }
}

function pushAll(typed: string[], flags: PushFlags): Promise<void> {
  const { as, inbox } = flags;
  const paths = typed.map(onDesktop);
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
    return run(async (push, job) => {
      const found = await job.localMatches(paths);
      if (as && found.length > 1)
        throw new Error(`${paths[0]} matches several names, and --as is for one`);
      for (const path of found) await push.path(path, [...folder, ...(as ? named : ownName(path))]);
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
