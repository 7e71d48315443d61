// The library's timers lean on how Espruino debounces a watch, so each interpreter must be asked.

import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import * as assert from "uvu/assert";
import * as p from "../support/packets.js";
import { ROOT } from "../support/processes.js";
import { runScenarios } from "./scenarios.js";
import { LINUX, PUCKS } from "./targets.js";

runScenarios([LINUX, ...PUCKS], {
  scenarios: {
    async "a program that clears all timers leaves the library's"({ device, flash, raw }) {
      await flash(["--entry", join(ROOT, "test/engines/programs/clearsTimers.js")]);
      const { ask, socket } = await raw();
      await ask(p.connect());
      socket.write(p.hex("020100 01"));
      await sleep(100);
      await device.idle(2500);
      assert.is((await ask(p.putPackets("a.bin", p.sample(20))[0]))[0], 0xa0);
      await device.prints(/push: The peer does not answer/);
      assert.not.match(device.printed(), "not cleared");
      socket.destroy();
    },
  },
});
