// The board with the smallest C stack.

import fs from "node:fs";
import { join } from "node:path";
import * as assert from "uvu/assert";
import { ObexClient } from "tiny-obex/node";
import * as p from "../support/packets.js";
import { ROOT } from "../support/processes.js";
import { ON_EVERY_BOARD, report } from "./nrf52Scenarios.js";
import { runScenarios } from "./scenarios.js";
import { MDBT42Q } from "./targets.js";
import { EVERY_PART, PASSWORD, STACK_BUDGET, workout } from "./workout.js";

const DATA = p.sample(3000);

async function push({ chip }, link) {
  const client = await ObexClient.connect(chip.transport(link), { timeout: 2000, retries: 0 });
  await client.put("data.bin", DATA);
  await client.close();
}

/** @param ask gives the value of an expression at the board's console */
async function assertStored(ask) {
  const crc = await ask('E.CRC32(require("Storage").read("data.bin"))>>>0');
  assert.is(crc, p.crc32(DATA).readUInt32BE());
}

runScenarios([MDBT42Q], {
  scenarios: {
    ...ON_EVERY_BOARD,

    async "the inbox firmware"({ device, flash }) {
      await flash(["--firmware", "inbox"]);
      await device.reboot();
      await push(device, "uart");
      await assertStored(device.chip.evaluate);
    },

    async "the BLE inbox firmware, which leaves the console on Serial1"({ device, flash }) {
      await flash(["--firmware", "ble"]);
      await device.reboot();
      await push(device, "ble");
      await device.chip.setBaud(9600);
      await assertStored((expression) => device.chip.evaluate(expression, "uart"));
    },

    async "the README's example"({ device, flashCode }) {
      const [, example] = /```js\n([^]*?)```/.exec(
        fs.readFileSync(join(ROOT, "README.md"), "utf8"),
      );
      await flashCode({ espruino: example });
      await device.reboot();
      await push(device, "uart");
      await device.prints(/got data.bin 3000/);
      await assertStored(device.chip.evaluate);
    },

    async "all parts together, within the C stack's budget"({ device, flash }) {
      await flash(["--checked", "--srm", "--compress", "--password", PASSWORD]);
      await device.reboot();
      await workout(device.chip, EVERY_PART);
      const used = await device.chip.stackUsed();
      report(`MDBT42Q firmware with every part: ${used} B of C stack`);
      assert.ok(used <= STACK_BUDGET, `${used} bytes of C stack were used`);
    },
  },
});
