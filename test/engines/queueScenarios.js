// What each version's receive queue holds and drops, on Espruino's firmware and on its model alike.
// A bed has `install(program)`, `evaluate(code)`, `version`, and two ways to send during a stall.

import * as assert from "uvu/assert";
import * as p from "../support/packets.js";

const COUNT = (port) => `var got = 0; ${port}.on("data", function (d) { got += d.length; });`;
const DROPS = /^2v2[6-9]$/;
const DOUBLES = /^2v2\d$/;

export const QUEUE_SCENARIOS = {
  async "only 2v26 to 2v29 drop the UART's bytes, and only behind another event"(bed) {
    await bed.install(`E.setConsole("Bluetooth", { force: true });
      for (var end = getTime() + 0.15; getTime() < end; );
      Serial1.setup(115200, { tx: D28, rx: D29 }); ${COUNT("Serial1")}`);
    await bed.stalledUart(p.sample(200), false);
    assert.is(await bed.evaluate("got"), 200);
    await bed.stalledUart(p.sample(200), true);
    assert.is((await bed.evaluate("got")) - 200, DROPS.test(bed.version) ? 63 : 200);
  },

  async "releases queue each Nordic UART write twice, so that 384 bytes fit and 512 do not"(bed) {
    const program = `E.setConsole(null, { force: true }); ${COUNT("Bluetooth")}`;
    const writes = (total, size) => Array.from({ length: total / size }, () => p.sample(size));
    await bed.install(program);
    assert.not(await bed.overflows(writes(384, 16)));
    await bed.install(program);
    assert.is(await bed.overflows(writes(520, 20)), DOUBLES.test(bed.version));
  },
};
