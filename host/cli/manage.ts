// ls, rm, mkdir and mv

import { Command } from "commander";
import { ListedEntry } from "../../src/formats/ListingParser";
import { clientCommand, Job, JobFlags, stepsOf } from "./Job";
import { eachChild, entriesOf, entryAt } from "./tree";

async function list(job: Job, steps: string[]): Promise<void> {
  const entry = await entryAt(job, steps);
  if (!entry) throw new Error("There is no such file or folder on the board");
  for (const found of entry.folder ? await entriesOf(job, steps) : [entry]) {
    job.report(
      `${String(found.folder ? "" : (found.size ?? "?")).padStart(9)}  ${found.name}${found.folder ? "/" : ""}`,
      found,
    );
  }
}

async function remove(job: Job, steps: string[], entry?: ListedEntry): Promise<void> {
  if (!steps.length) throw new Error("The root cannot be deleted: name what is in it");
  if (entry?.folder) await eachChild(job, steps, (child, found) => remove(job, child, found));
  await job.enter(steps.slice(0, -1));
  await job.client.remove(steps.at(-1)!, { signal: job.signal });
  job.report(`deleted ${steps.join("/")}`, { path: steps.join("/") });
}

async function move(job: Job, from: string[], to: string[]): Promise<void> {
  if (!from.length) throw new Error("The root cannot be moved");
  if ((await entryAt(job, to))?.folder) to = [...to, from.at(-1)!];
  const [folder, toFolder] = [from, to].map((steps) => steps.slice(0, -1).join("/"));
  await job.enter(from.slice(0, -1));
  await job.client.move(from.at(-1)!, folder === toFolder ? to.at(-1)! : "/" + to.join("/"), {
    signal: job.signal,
  });
  job.report(`moved ${from.join("/")} to ${to.join("/")}`, {
    path: from.join("/"),
    to: to.join("/"),
  });
}

function forEachPath(
  flags: JobFlags,
  paths: string[],
  work: (job: Job, steps: string[]) => Promise<void>,
): Promise<void> {
  return Job.run(flags, "files", async (job) => {
    for (const path of paths) await job.attempt(path, () => work(job, stepsOf(path)));
  });
}

export function addManagement(program: Command): void {
  clientCommand(program, "ls [path]", "list a folder on a board").action(
    (path: string | undefined, flags: JobFlags) => forEachPath(flags, [path ?? "/"], list),
  );
  clientCommand(program, "rm <paths...>", "delete files or empty folders on a board")
    .option("-r, --recursive", "delete folders with all that is in them")
    .action((paths: string[], flags: JobFlags & { recursive?: boolean }) =>
      forEachPath(flags, paths, async (job, steps) =>
        remove(job, steps, flags.recursive ? await entryAt(job, steps) : undefined),
      ),
    );
  clientCommand(
    program,
    "mkdir <paths...>",
    "create folders on a board, with their parents",
  ).action((paths: string[], flags: JobFlags) =>
    forEachPath(flags, paths, async (job, steps) => {
      await job.enter(steps, true);
      job.report(`created ${steps.join("/")}`, { path: steps.join("/") });
    }),
  );
  clientCommand(
    program,
    "mv <from> <to>",
    "rename or move on a board; nothing is overwritten",
  ).action((from: string, to: string, flags: JobFlags) =>
    forEachPath(flags, [from], (job, steps) => move(job, steps, stepsOf(to))),
  );
}
