// What must hold on the firmware that the boards themselves run.

import * as assert from "uvu/assert";
import { connect } from "tiny-obex/node";
import * as p from "../support/packets.js";
import { sameBytes } from "../support/rig.js";

const DATA = p.sample(3000);

export const report = (line) => process.stdout.write(`\n${line}\n`);

const roundTrip = (link, flags) =>
  async function ({ device, flash, title }) {
    await flash(flags);
    await device.reboot();
    const { port } = link === "BLE" ? device.console : device.uart;
    const client = await connect(port, { connectTimeout: 60_000, timeout: 60_000 });
    await client.put("data.bin", DATA);
    assert.equal(await client.list(), [{ name: "data.bin", folder: false, size: DATA.length }]);
    sameBytes(await client.get("data.bin"), DATA);
    await client.close();
    report(
      `${title} over ${link}: flash.sh, power cycle, then ${DATA.length} bytes put, listed and got back identical; ${await device.chip.stackUsed()} B of C stack`,
    );
  };

export const ON_EVERY_BOARD = {
  "flash.sh, a power cycle, put, list and get over the UART": roundTrip("UART", []),
  "flash.sh, a power cycle, put, list and get over BLE": roundTrip("BLE", [
    "--firmware",
    "ble",
    "--browse",
  ]),
};
