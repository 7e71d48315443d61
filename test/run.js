// Runs *.test.js files with uvu, in several processes.
//
//   node test/run.js [FOLDER|FILE...] [--only PATTERN] [--jobs N] [--sweeps] [--times]
//
// By default it runs every folder that has no npm script of its own. With --sweeps, sweeps and
// properties run in full and not as a sample.

import { fork } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
/** These need more than Node. */
const APART = /^test\/(engines|interop|package|web)\//;
/** A worker prints a file's counts between two of these, so that they come after its output. */
const MARK = "\x1e\x1f";

/** Most code here runs too briefly to repay optimising, and the other cores are not idle. */
const NODE_FLAGS = [
  "--interrupt-budget=2000000",
  "--max-semi-space-size=64",
  "--single-threaded-gc",
];

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    only: { type: "string" },
    jobs: { type: "string" },
    sweeps: { type: "boolean" },
    times: { type: "boolean" },
  },
});
const under = (path) =>
  path.endsWith(".js")
    ? [path]
    : readdirSync(path, { recursive: true }).map((file) => `${path}/${file}`.replace(/\\/g, "/"));
const files = (
  positionals.length ? positionals.flatMap(under) : under("test").filter((one) => !APART.test(one))
).filter((name) => name.endsWith(".test.js") && new RegExp(values.only ?? "").test(name));
if (!files.length) throw new Error("No test file matches");
// The short run has tests that wait in real time, so one more process keeps the cores busy.
const spare = positionals.length || values.sweeps ? 0 : 1;
const jobs = Number(values.jobs ?? availableParallelism() + spare);
if (!(jobs >= 1)) throw new Error("--jobs takes a number from 1 up");

// Files that start programs take longest, and should not be the last to run.
const spawns = (file) =>
  /\/(processes|scenarios|puckScenarios)\.js"/.test(readFileSync(file, "utf8"));
const waiting = [...files.filter(spawns), ...files.filter((file) => !spawns(file))];
/** Files whose output is not all printed. The first prints as it runs, and the rest wait. */
const unprinted = [];
const finished = [];
const workers = [];

// A worker in an endless loop would not notice that this process has gone.
process.on("SIGTERM", () => {
  for (const worker of workers) worker.kill();
  process.exit(143);
});

function print() {
  while (unprinted.length) {
    process.stdout.write(unprinted[0].output);
    unprinted[0].output = "";
    if (!unprinted[0].counts) return;
    finished.push(unprinted.shift());
  }
}

/** Gives files to one process, until none is left or it dies. */
async function work() {
  const env = { TINY_OBEX_CACHE: here("../node_modules/.cache/tiny-obex"), ...process.env };
  if (values.sweeps) env.SWEEPS = "1";
  const worker = fork(here("support/worker.js"), [MARK], {
    env,
    execArgv: NODE_FLAGS,
    silent: true,
  });
  workers.push(worker);
  let current;
  let held = "";
  function next() {
    if (!waiting.length) return worker.send("", () => {});
    unprinted.push((current = { file: waiting.shift(), output: "" }));
    worker.send(current.file, () => {});
  }
  function show(text) {
    if (current.counts) process.stdout.write(text);
    else current.output += text;
    print();
  }
  worker.stderr.setEncoding("utf8").on("data", show);
  worker.stdout.setEncoding("utf8").on("data", (text) => {
    const [output, counts, after] = (held + text).split(MARK);
    held = counts === undefined ? "" : (after ?? MARK + counts);
    show(output);
    if (after === undefined) return;
    current.counts = JSON.parse(counts);
    print();
    next();
  });
  next();
  const [code, signal] = await once(worker, "close");
  if (current.counts) return;
  current.output += `\n  FAIL  ${current.file} ended its process (${signal ?? code})\n\n`;
  current.counts = { passed: 0, failed: 1, skipped: 0 };
  print();
  if (waiting.length) await work();
}

await Promise.all(Array.from({ length: Math.min(jobs, files.length) }, work));

const sum = (key) => finished.reduce((total, { counts }) => total + (counts[key] ?? 0), 0);
const [passed, failed, skipped] = ["passed", "failed", "skipped"].map(sum);
if (values.times) {
  const row = (cpu, wall, name) =>
    console.log(`${cpu.toFixed(1).padStart(7)} ${wall.toFixed(1).padStart(7)}  ${name}`);
  console.log("  CPU s  wall s");
  finished.sort((one, other) => other.counts.cpu - one.counts.cpu);
  for (const { file, counts } of finished) row(counts.cpu ?? 0, counts.wall ?? 0, file);
  row(sum("cpu"), sum("wall"), "in all\n");
}
for (const { file, counts } of finished) if (counts.failed) console.log(`  Failed in ${file}`);
console.log(`  Total:     ${passed + failed}
  Passed:    ${passed}
  Skipped:   ${skipped}
  Duration:  ${performance.now().toFixed(2)}ms

${passed} passed, ${failed} failed, ${skipped} skipped`);
process.exitCode = failed ? 1 : 0;
