// A maker's project of several files, flashed onto the real runtimes.

import { join } from "node:path";
import * as assert from "uvu/assert";
import { project } from "../bundler/projects.js";
import { mustRun, ROOT } from "../support/processes.js";
import { tempFolder } from "../support/rig.js";
import { runScenarios } from "./scenarios.js";
import { LINUX, PICO, PUCK } from "./targets.js";
import { TRACES } from "./traceScenarios.js";

const FILES = {
  "main.ts": `import { count, step } from "./counter";
    const pad = require("pad");
    step();
    console.log(pad(count as number), eval("typeof step"));`,
  "counter.ts": "export let count: number = 41; export function step(): void { count++; }",
  "node_modules/pad/index.js": 'module.exports = function (n) { return "counted " + n; };',
};

runScenarios([PUCK, PICO], {
  scenarios: {
    async "a project runs, and flash tells what is left"({ device }, board) {
      const flags = ["--board", board, "--port", device.console.port, "--entry", project(FILES)];
      const out = await mustRun(join(ROOT, "flash.sh"), flags, { cwd: tempFolder() });
      await device.prints(/counted 42 function/);
      const figures = /board: (\S+) of (\S+) bytes of Storage, and (\S+) of (\S+) \w+ of RAM/.exec(
        out,
      );
      assert.ok(figures, out);
      const [storage, allStorage, ram, allRam] = figures
        .slice(1)
        .map((text) => +text.replaceAll(",", ""));
      assert.ok(allStorage - storage > 200 && allStorage - storage < 2000, out);
      assert.ok(ram > allRam / 2 && ram < allRam, out);
    },
  },
});

runScenarios([LINUX, PUCK, PICO], { scenarios: TRACES });
