// Traces in flash, sim and monitor, on the models.

import fs from "node:fs";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { placesIn } from "../bundler/faulty.js";
import { project } from "../bundler/projects.js";
import { runScenarios } from "../engines/scenarios.js";
import { MODELS } from "../engines/targets.js";
import { TRACES } from "../engines/traceScenarios.js";
import { CLI, cli, listening, serveTcp, start, stopAll } from "../support/processes.js";
import { BOARDS, tempFolder } from "../support/rig.js";

runScenarios(MODELS, { scenarios: TRACES });

test.after.each(stopAll);

for (const board of BOARDS) {
  test(`${board}: sim names the place of an exception and of a rejection`, async () => {
    const entry = project({
      "main.js": `setTimeout(function () { throw new Error("thrown"); }, 300);
        setTimeout(function () {
          Promise.resolve().then(function () { throw new Error("rejected"); });
        }, 400);`,
    });
    const sim = await listening(["sim", "--board", board, "--entry", entry]);
    await sim.prints(/rejected[^]*main\.js:\d/);
    assert.equal(placesIn(sim.err), ["main.js:1", "main.js:3"], sim.err);
  });
}

test("monitor passes on no control sequence, and says when it has no map", async () => {
  const text = "\x1b[31mred\x1b[0m \x1b]0;title\x07°\x01\r\n  at <anonymous>:1\r\n";
  const port = `tcp://${await serveTcp((socket) => socket.end(text))}`;
  const env = { TINY_OBEX_CACHE: tempFolder() };
  const monitor = start(process.execPath, [CLI, "monitor", "--board", "kaluma", "-p", port], {
    env,
  });
  assert.is(await monitor.ended, 3);
  assert.match(monitor.out, /^red °[ -~]*\n {2}at <anonymous>:1\n$/);
  assert.match(monitor.err, "give --entry or --source-map");
});

test("a file that is no source map is refused", async () => {
  const path = join(tempFolder(), "a.map");
  for (const text of ["{", "null", '{"version":2}']) {
    fs.writeFileSync(path, text);
    const { code, err } = await cli(["monitor", "--board", "kaluma", "--source-map", path]);
    assert.equal([code, /is no source map/.test(err)], [2, true], err);
  }
});

test.run();
