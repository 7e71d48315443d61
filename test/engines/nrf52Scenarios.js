// What must hold on the firmware that the boards themselves run.

import * as assert from "uvu/assert";
import { connect, ObexClient } from "tiny-obex/node";
import * as p from "../support/packets.js";
import { sameBytes } from "../support/rig.js";
import { INTERVAL, overTheAir, STALL } from "./Air.js";

const DATA = p.sample(8192);

export const report = (line) => process.stdout.write(`\n${line}\n`);

async function putListGet(connecting) {
  const client = await connecting;
  await client.put("data.bin", DATA);
  assert.equal(await client.list(), [{ name: "data.bin", folder: false, size: DATA.length }]);
  sameBytes(await client.get("data.bin"), DATA);
  await client.close();
}

/** @param transfer gives the words for its link */
const roundTrip = (flags, transfer) =>
  async function ({ device, flash, title }) {
    const { chip } = device;
    const version = await chip.evaluate("process.env.VERSION");
    await flash(flags);
    await device.reboot();
    const link = await transfer(device);
    assert.not((await chip.status()).overflowed, "the receive queue has overflowed");
    report(
      `${title} (${version}) over ${link}: flash.sh, power cycle, then ${DATA.length} bytes put, listed and got back identical; ${await chip.stackUsed()} B of C stack`,
    );
  };

export const ON_EVERY_BOARD = {
  "flash.sh, a power cycle, put, list and get over the UART": roundTrip([], async ({ uart }) => {
    await putListGet(connect(uart.port, { connectTimeout: 60_000, timeout: 60_000 }));
    return "the UART";
  }),

  "flash.sh, a power cycle, put, list and get over BLE": roundTrip(
    ["--firmware", "ble", "--browse"],
    async ({ chip }) => {
      const { time, transport, drive } = await overTheAir(chip);
      await drive(putListGet(ObexClient.connect(transport, { retries: 0 })));
      const seconds = (time.now() / 1000).toFixed(1);
      return `BLE at ${INTERVAL} ms with stalls of ${STALL} ms, in ${seconds} emulated s`;
    },
  ),
};
