// One of test/run.js's processes. It runs each file that it is sent, and ends at an empty name.

import { existsSync, readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";

const mark = process.argv[2];
// As in uvu's own runner: a file's `test.run()` then only puts its suite in UVU_QUEUE.
globalThis.UVU_DEFER = 1;
await import("uvu");

/** Seconds of processor time. Only Linux tells those of the children that have ended. */
function cpuSeconds() {
  const { user, system } = process.cpuUsage();
  const stat = existsSync("/proc/self/stat") ? readFileSync("/proc/self/stat", "utf8") : "";
  const [childUser = 0, childSystem = 0] = stat.split(") ").pop().split(" ").slice(13, 15);
  return (user + system) / 1e6 + (+childUser + +childSystem) / 100;
}

async function runFile(file) {
  const counts = { passed: 0, failed: 0, skipped: 0 };
  const suites = [];
  globalThis.UVU_QUEUE = [suites];
  console.log(file);
  await import(pathToFileURL(file));
  if (!suites.length) throw new Error(`${file} never calls test.run()`);
  for (const suite of suites) {
    const [errors, passed, skipped, total] = await suite();
    if (errors.length) console.log(`\n${errors}`);
    counts.passed += passed;
    // This also counts the tests that a failed hook has kept from running.
    counts.failed += total - passed;
    counts.skipped += skipped;
  }
  return counts;
}

process.on("disconnect", () => process.exit(1));
process.on("message", async (file) => {
  if (!file) process.exit();
  const [cpu, start] = [cpuSeconds(), performance.now()];
  // A test that waits for nothing then ends this process, which the runner counts as a failure.
  process.channel.unref();
  const counts = await runFile(file);
  process.channel.ref();
  Object.assign(counts, { cpu: cpuSeconds() - cpu, wall: (performance.now() - start) / 1000 });
  process.stdout.write(`\n${mark}${JSON.stringify(counts)}${mark}`);
});
