// What flash and monitor make of a board's traces.

import { join } from "node:path";
import * as assert from "uvu/assert";
import { FAULTY, placesIn } from "../bundler/faulty.js";
import { entryOf } from "../bundler/makers/index.js";
import { CLI, cli, start } from "../support/processes.js";
import { tempFolder } from "../support/rig.js";

const ON_DEMAND = {
  files: {
    "main.js": `import { obexError } from "LIB"; import { read } from "./lib/sensor.ts";
      var kept = obexError;
      function poke() {
        setTimeout(function () { read(1); }, 1);
      }`,
    "lib/sensor.ts": FAULTY["in an imported TypeScript file"].files["lib/sensor.ts"],
  },
};

export const TRACES = {
  async "flash names the places of a fault at start"({ device }, board) {
    for (const title of ["in an imported TypeScript file", "in the library"]) {
      const flags = ["--port", device.console.port, "--entry", entryOf(FAULTY[title], board)];
      const { code, err } = await cli(["flash", "--board", board, ...flags], { cwd: tempFolder() });
      assert.equal([code, placesIn(err)], [1, FAULTY[title].places], err);
      assert.match(err, "fails at start");
    }
  },

  async "monitor names them, by the last flash, by a map or by the entry"(
    { device, flash },
    board,
  ) {
    const [entry, map] = [entryOf(ON_DEMAND, board), join(tempFolder(), "main.map")];
    await flash(["--entry", entry, "--source-map", map]);
    const command = [CLI, "monitor", "--board", board, "--port", device.console.port];
    const env = { TINY_OBEX_CACHE: tempFolder() };
    for (const [flags, options] of [
      [[]],
      [["--source-map", map], { env }],
      [["--entry", entry], { env }],
    ]) {
      const monitor = start(process.execPath, [...command, ...flags], options);
      await monitor.prints(/showing the console/);
      monitor.stdin.write("poke()\n");
      await monitor.prints(/no sensor[^]*main\.js:\d/);
      assert.equal(placesIn(monitor.out), ["lib/sensor.ts:7", "main.js:4"], monitor.out);
      device.console.cut();
      assert.is(await monitor.ended, 3);
    }
  },
};
