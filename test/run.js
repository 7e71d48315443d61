// Runs the *.test.js files of some folders with uvu: node test/run.js FOLDER... [--only PATTERN]

import { readdirSync } from "node:fs";
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { run } from "uvu/run";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { only: { type: "string" } },
});
const suites = positionals
  .flatMap((folder) => readdirSync(folder).map((file) => `${folder}/${file}`))
  .filter((name) => name.endsWith(".test.js") && new RegExp(values.only ?? "").test(name))
  .map((name) => ({ name, file: resolve(name) }));
if (!suites.length) throw new Error("No test file matches");

// uvu sets this when it is done. A test that waits for ever must not end as a success.
process.exitCode = 1;
await run(suites, { bail: false });
process.exit();
