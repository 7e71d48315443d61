// rm, mkdir and mv, and the list of the commands that work on a board's files.

import fs from "node:fs";
import { Command } from "commander";
import { demand } from "../../src/io/error";
import { ListedEntry } from "../../src/formats/ListingParser";
import { expand } from "../tree/glob";
import { RemoteTree } from "../tree/RemoteTree";
import { afterColon, meansFolder, stepsOf } from "../tree/Run";
import { addCat } from "./cat";
import { addCopy, destinationOf } from "./cp";
import { clientCommand, Job, JobFlags } from "./Job";
import { addListing } from "./ls";
import { withExamples } from "./options";
import { existingOnBoard, meansContents, onBoard } from "./paths";
import { addSync } from "./sync";

/** To cp it is what is in a folder, so the folder itself has not been named. */
function checkNoDot(path: string): void {
  if (meansContents(path))
    throw new Error('That ends in "." or "..": name the folder, or what is in it with "/*"');
}

async function remove(job: Job, tree: RemoteTree, path: string, recursive = false): Promise<void> {
  const top = stepsOf(path);
  if (!top.length) throw new Error("The root cannot be deleted: name what is in it");
  checkNoDot(path);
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

/** @param taken the paths that this command has moved something to */
async function move(
  job: Job,
  tree: RemoteTree,
  source: string,
  target: string,
  taken: Set<string>,
): Promise<void> {
  const from = stepsOf(source);
  let to = stepsOf(target);
  if (!from.length) throw new Error("The root cannot be moved");
  checkNoDot(source);
  const there = await tree.entryAt(to);
  if (there?.folder) to = [...to, from.at(-1)!];
  // Another server might replace it.
  if (taken.has(to.join("/")) || (await tree.entryAt(to)))
    throw new Error(`${to.join("/")} exists: nothing is overwritten`);
  if (!there && meansFolder(target) && !(await tree.entryAt(from))?.folder)
    throw new Error(`There is no folder ${to.join("/")}: create it with "tiny-obex mkdir"`);
  await job.enter(from.slice(0, -1));
  await job.client.move(from.at(-1)!, destinationOf(from, to), { signal: job.signal });
  taken.add(to.join("/"));
  job.report(`moved ${from.join("/")} to ${to.join("/")}`, {
    path: from.join("/"),
    to: to.join("/"),
  });
}

/** Whether cp would take one of the two for a local path. */
function mayCrossSides(from: string, to: string): boolean {
  const [isFromMarked, isToMarked] = [from, to].map((path) => afterColon(path) !== undefined);
  return isFromMarked ? !isToMarked : isToMarked && fs.existsSync(from);
}

function moveAll(source: string, target: string, flags: JobFlags): Promise<void> {
  const to = onBoard(target);
  return Job.run(flags, "files", (job) =>
    job.attempt(source, async () => {
      const [tree, taken] = [new RemoteTree(job), new Set<string>()];
      const from = await existingOnBoard(job, tree, source);
      const isOwnColon = afterColon(from) !== undefined;
      demand(
        isOwnColon || !mayCrossSides(source, target),
        "mv works within the board: give both paths a colon, or neither. To or from here, use cp",
      );
      const sources = await expand(job, tree, from, { takesAway: true });
      if (sources.length > 1 && !(await tree.entryAt(stepsOf(to)))?.folder)
        throw new Error(`That matches ${sources.length} names, and ${to} is no folder`);
      for (const path of sources) await job.attempt(path, () => move(job, tree, path, to, taken));
    }),
  );
}

function removeAll(paths: string[], flags: JobFlags & { recursive?: boolean }): Promise<void> {
  return Job.run(flags, "files", (job) => {
    const tree = new RemoteTree(job);
    const removeOne = async (path: string, matched: boolean): Promise<void> => {
      // It may have gone with a folder that the same pattern matched.
      if (matched && !(await tree.entryAt(stepsOf(path)))) return;
      await remove(job, tree, path, flags.recursive);
    };
    return job.eachMatch(tree, paths, removeOne, { takesAway: true });
  });
}

function makeAll(paths: string[], flags: JobFlags): Promise<void> {
  return Job.run(flags, "files", async (job) => {
    for (const path of paths) {
      await job.attempt(path, async () => {
        const steps = stepsOf(onBoard(path));
        await job.enter(steps, true);
        job.report(`created ${steps.join("/")}`, { path: steps.join("/") });
      });
    }
  });
}

export function addManagement(program: Command): void {
  for (const add of [addSync, addCat, addListing, addCopy]) add(program);
  const rm = clientCommand(program, "rm <paths...>", "delete files or empty folders on a board");
  withExamples(rm, "rm 'logs/*.csv'", "rm -r old")
    .option("-r, --recursive", "delete folders with all that is in them")
    .action(removeAll);
  const mkdir = clientCommand(
    program,
    "mkdir <paths...>",
    "create folders on a board, with their parents",
  );
  withExamples(mkdir, "mkdir logs/2025").action(makeAll);
  const mv = clientCommand(
    program,
    "mv <from> <to>",
    "rename or move on a board; nothing is overwritten",
  );
  withExamples(mv, "mv log.csv old.csv", "mv '*.csv' logs/").action(moveAll);
}
