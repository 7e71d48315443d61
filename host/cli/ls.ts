// ls and df

import { Command } from "commander";
import { RemoteEntry } from "../client/listings";
import { RemoteTree } from "../tree/RemoteTree";
import { stepsOf } from "../tree/Run";
import { clientCommand, Job, JobFlags } from "./Job";
import { withExamples } from "./options";
import { formatSize } from "../process/terminal";

const TIME_WIDTH = "YYYY-MM-DD HH:MM".length;

function localTime(time: Date): string {
  const shifted = new Date(+time - time.getTimezoneOffset() * 60_000);
  return shifted.toISOString().slice(0, TIME_WIDTH).replace("T", " ");
}

/** @param path shown in place of the name, where entries come from several folders */
function show(job: Job, tree: RemoteTree, entry: RemoteEntry, path?: string): void {
  const { name, folder, size = "?", modified } = entry;
  const columns = [
    tree.hasTimes && (modified ? localTime(modified) : "").padEnd(TIME_WIDTH),
    String(folder ? "" : size).padStart(9),
    (path ?? name) + (folder ? "/" : ""),
  ];
  job.report(columns.filter(Boolean).join("  "), path ? { ...entry, path } : entry);
}

function list(paths: string[], flags: JobFlags & { recursive?: boolean }): Promise<void> {
  return Job.run(flags, "files", (job) => {
    const tree = new RemoteTree(job);
    const showAll = (folder: string[]): Promise<void> =>
      tree.eachChild(folder, async (steps, entry) => {
        show(job, tree, entry, steps.join("/"));
        if (entry.folder) await showAll(steps);
      });
    return job.eachMatch(tree, paths.length ? paths : ["/"], async (path, matched) => {
      const steps = stepsOf(path);
      const entry = await tree.entryAt(steps);
      if (!entry) throw new Error("There is no such file or folder on the board");
      const withPaths = matched || flags.recursive || paths.length > 1;
      // A folder that a pattern has found is itself the answer.
      if (matched || !entry.folder) show(job, tree, entry, withPaths ? steps.join("/") : undefined);
      if (!entry.folder) return;
      if (flags.recursive) return tree.survey(steps).then(() => showAll(steps));
      for (const child of matched ? [] : await tree.entriesOf(steps))
        show(job, tree, child, withPaths ? [...steps, child.name].join("/") : undefined);
    });
  });
}

function showFree(flags: JobFlags): Promise<void> {
  return Job.run(flags, "files", async (job) => {
    const free = await job.client.free({ signal: job.signal });
    if (free === undefined) throw new Error("The peer does not say how much room it has");
    job.answer(`${free} bytes free${free < 1000 ? "" : ` (${formatSize(free)})`}`, { free });
  });
}

export function addListing(program: Command): void {
  const ls = clientCommand(program, "ls [paths...]", "list a folder on a board");
  withExamples(ls, "ls", "ls -R logs", "ls '**/*.csv' --json")
    .option("-R, --recursive", "list all that is below it too")
    .action(list);
  const df = clientCommand(program, "df", "say how much room a board has left");
  withExamples(df, "df", "df --json").action(showFree);
}
