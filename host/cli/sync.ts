import { Command } from "commander";
import { checkSync, sync } from "../sync/index";
import { Basis } from "../sync/Judge";
import { SyncChange, SyncOptions, SyncResult } from "../sync/options";
import { afterColon } from "../tree/Run";
import { clientCommand, Job, JobFlags } from "./Job";
import { integer, withExamples } from "./options";
import { onDesktop } from "./paths";
import { ProgressBar } from "./ProgressBar";
import { formatSize, say, warn } from "../process/terminal";

type SyncFlags = JobFlags &
  Pick<
    SyncOptions,
    "dryRun" | "delete" | "deleteBefore" | "maxDelete" | "exclude" | "sizeOnly" | "watch"
  >;

const BASES: Record<Basis, string> = {
  fingerprint: "",
  size: "Going by size alone: a change that keeps a file's size is not found",
  time: "The connection is not checked: going by size and time, and reading a file back where only its time differs",
  content:
    "The connection is not checked, or the firmware is old: going by size, and then by content, which is read back. A current firmware with --checked spares that",
};

const VERBS = { push: "pushed", pull: "pulled", mkdir: "created", delete: "deleted" };

function describe({ action, path, size, kept }: SyncChange, dryRun?: boolean): string {
  const verb = dryRun ? `would ${action === "mkdir" ? "create" : action}` : VERBS[action];
  const rest = kept ? `, of which ${formatSize(size! - kept)} were new` : "";
  return `${verb} ${path}${size === undefined ? "" : ` (${formatSize(size)}${rest})`}`;
}

function summaryOf(
  { changes, unchanged, unproven = [], failed }: SyncResult,
  dryRun?: boolean,
): string {
  const count = (...actions: string[]): number =>
    changes.filter(({ action }) => actions.includes(action)).length;
  return [
    `${count("push", "pull")} ${dryRun ? "to copy" : "copied"}`,
    count("delete") && `${count("delete")} ${dryRun ? "to delete" : "deleted"}`,
    `${unchanged} unchanged`,
    unproven.length && `${unproven.length} kept`,
    failed && `${failed} failed`,
  ]
    .filter(Boolean)
    .join(", ");
}

/** Puts a sync's events on the terminal. */
function reporter(job: Job, flags: SyncFlags): SyncOptions & { clear(): void } {
  let current: { path: string; bar: ProgressBar } | undefined;
  let [rounds, failures, told] = [0, 0, ""];
  let kept = new Set<string>();
  const clear = (): void => (current = void current?.bar.clear());
  return {
    clear,
    onListed(basis) {
      if (BASES[basis] && told !== basis) warn(BASES[(told = basis)]);
    },
    onProgress(path, bytes, total) {
      if (current?.path !== path) current = { path, bar: job.progressBar(path) };
      current.bar.update(bytes, total);
    },
    onChange(change) {
      clear();
      job.report(describe(change, flags.dryRun), change);
    },
    onFailure(path, error) {
      clear();
      failures++;
      job.reportFailure(path, error);
    },
    onRound(result) {
      const first = !rounds++;
      // A watch ends as its last round did.
      if (!result.failed) process.exitCode = 0;
      const lines = (result.unproven ?? []).map(({ path, reason }) => `kept ${path}, as ${reason}`);
      for (const line of lines) if (!kept.has(line)) warn(line);
      kept = new Set(lines);
      if (!first && !result.changes.length && !failures) return;
      failures = 0;
      const more = result.changes.some(({ action }) => action === "delete") ? " more" : "";
      if (result.spared)
        warn(`Nothing${more} was deleted, as something failed (${result.spared} left)`);
      if (!flags.json) say(summaryOf(result, flags.dryRun));
      if (flags.watch) job.flush();
      if (flags.watch && first) warn("Watching for changes: Ctrl-C ends that");
    },
  };
}

const placeOf = (typed: string): string =>
  afterColon(typed) === undefined ? onDesktop(typed) : typed;

function run(source: string, target: string, flags: SyncFlags): Promise<void> {
  const [from, to] = [source, target].map(placeOf);
  checkSync(from, to, flags);
  return Job.run(flags, "files", async (job) => {
    const events = reporter(job, flags);
    await sync(job.client, from, to, { ...flags, ...events, signal: job.signal }).finally(
      events.clear,
    );
  });
}

export function addSync(program: Command): void {
  const command = clientCommand(
    program,
    "sync <from> <to>",
    "copy only what differs between two folders; a colon marks the board's",
  );
  withExamples(command, "sync site :www --delete --exclude '*.map'", "sync :logs backup --watch")
    .option("-n, --dry-run", "say what would be done, and change nothing")
    .option("--delete", "delete what only <to> has, unless a listing or a transfer has failed")
    .option("--delete-before", "delete first, which makes room for the copies")
    .option(
      "--max-delete <count>",
      "delete nothing, and fail, if there is more to delete",
      integer(0),
    )
    .option(
      "--exclude <pattern>",
      "neither copy nor delete these, like those in .obexignore; may be given several times",
      (pattern, others: string[] = []) => [...others, pattern],
    )
    .option("--size-only", "take files of one size for the same")
    .addOption(
      command
        .createOption("-w, --watch", "go on until Ctrl-C, as files change")
        .conflicts("dryRun"),
    )
    .action(run);
}
