// ls, rm, mkdir and mv

import { Command } from "commander";
import { ListedEntry } from "../../src/formats/ListingParser";
import { clientCommand, Job, JobFlags, stepsOf } from "./Job";
import { RemoteTree } from "./RemoteTree";

type Work = (job: Job, tree: RemoteTree, path: string) => Promise<void>;

/** Whether a path as typed can only mean a folder. */
const meansFolder = (path: string): boolean => /(^|\/)\.{0,2}$/.test(path);

const list: Work = async (job, tree, path) => {
  const steps = stepsOf(path);
  const entry = await tree.entryAt(steps);
  if (!entry) throw new Error("There is no such file or folder on the board");
  for (const found of entry.folder ? await tree.entriesOf(steps) : [entry]) {
    job.report(
      `${String(found.folder ? "" : (found.size ?? "?")).padStart(9)}  ${found.name}${found.folder ? "/" : ""}`,
      found,
    );
  }
};

async function remove(job: Job, tree: RemoteTree, path: string, recursive = false): Promise<void> {
  const top = stepsOf(path);
  if (!top.length) throw new Error("The root cannot be deleted: name what is in it");
  const found = recursive || meansFolder(path) ? await tree.entryAt(top) : undefined;
  if (meansFolder(path) && found?.folder === false) throw new Error("That is a file, not a folder");
  const visit = async (steps: string[], entry?: ListedEntry): Promise<void> => {
    if (recursive && entry?.folder) await tree.eachChild(steps, visit);
    await job.enter(steps.slice(0, -1));
    await job.client.remove(steps.at(-1)!, { signal: job.signal });
    await tree.forget(steps);
    job.report(`deleted ${steps.join("/")}`, { path: steps.join("/") });
  };
  if (recursive && found?.folder) await tree.survey(top);
  await visit(top, found);
}

async function move(job: Job, tree: RemoteTree, source: string, target: string): Promise<void> {
  const from = stepsOf(source);
  let to = stepsOf(target);
  if (!from.length) throw new Error("The root cannot be moved");
  const there = await tree.entryAt(to);
  if (there?.folder) to = [...to, from.at(-1)!];
  // Another server might replace it.
  if (await tree.entryAt(to)) throw new Error(`${to.join("/")} exists: nothing is overwritten`);
  if (!there && meansFolder(target) && !(await tree.entryAt(from))?.folder)
    throw new Error(`There is no folder ${to.join("/")}: create it with "tiny-obex mkdir"`);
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

function forEachPath(flags: JobFlags, paths: string[], work: Work): Promise<void> {
  return Job.run(flags, "files", async (job) => {
    const tree = new RemoteTree(job);
    for (const path of paths) await job.attempt(path, () => work(job, tree, path));
  });
}

export function addManagement(program: Command): void {
  clientCommand(program, "ls [path]", "list a folder on a board").action(
    (path: string | undefined, flags: JobFlags) => forEachPath(flags, [path ?? "/"], list),
  );
  clientCommand(program, "rm <paths...>", "delete files or empty folders on a board")
    .option("-r, --recursive", "delete folders with all that is in them")
    .action((paths: string[], flags: JobFlags & { recursive?: boolean }) =>
      forEachPath(flags, paths, (job, tree, path) => remove(job, tree, path, flags.recursive)),
    );
  clientCommand(
    program,
    "mkdir <paths...>",
    "create folders on a board, with their parents",
  ).action((paths: string[], flags: JobFlags) =>
    forEachPath(flags, paths, async (job, _tree, path) => {
      const steps = stepsOf(path);
      await job.enter(steps, true);
      job.report(`created ${steps.join("/")}`, { path: steps.join("/") });
    }),
  );
  clientCommand(
    program,
    "mv <from> <to>",
    "rename or move on a board; nothing is overwritten",
  ).action((from: string, to: string, flags: JobFlags) =>
    forEachPath(flags, [from], (job, tree) => move(job, tree, from, to)),
  );
}
