// Builds, unless dist is newer than everything that it is made from. With --always, in any case.

import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("../..", import.meta.url));
const changed = (path) => statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;
const inputs = ["src", "board", "bundler", "sim", "host"]
  .flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true }).map((file) => join(folder, file)),
  )
  .concat("tsconfig.json", "tsconfig.base.json");

/** They spare a tenth of the time, which goes on collecting syntax trees. */
const HEAP = ["--min-semi-space-size=64", "--max-semi-space-size=64", "--single-threaded-gc"];

if (
  process.argv.includes("--always") ||
  Math.max(...inputs.map(changed)) > changed("dist/.built")
) {
  if (!existsSync(join(root, "node_modules/esbuild"))) {
    console.error('tiny-obex: the build needs its tools: run "npm ci" first');
    process.exit(1);
  }
  const command = [...HEAP, "bundler/steps/build.mjs"];
  process.exitCode =
    spawnSync(process.execPath, command, { cwd: root, stdio: "inherit" }).status ?? 1;
}
