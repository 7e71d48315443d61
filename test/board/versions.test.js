// The library on each version of Espruino, whose receive queues differ.

import { test } from "uvu";
import * as assert from "uvu/assert";
import { ObexClient } from "tiny-obex/node";
import { QUEUE_SCENARIOS } from "../engines/queueScenarios.js";
import { releasedClient, releasedFirmware } from "../released/fixtures.js";
import { pageOnNordicUart } from "../support/nordicUart.js";
import * as p from "../support/packets.js";
import { rawClientOn, rejection, rig, sameBytes, sweep } from "../support/rig.js";

const VERSIONS = ["2v20", "2v25", "2v29", "2v29.277", "2v30"];
const DATA = p.sample(4000);
const BLE = { firmware: "ble", baud: 100_000, latency: 8 };

function modelBed(version) {
  let board, time;
  const stalled = (send) => (board.stall(100), send(), time.advance(500));
  return {
    version,
    async install(code) {
      ({ board, time } = await rig("espruino", { boardId: "PUCKJS", version, code, baud: 1e7 }));
      time.advance(500);
      board.connectBle();
    },
    evaluate: (code) => board.evaluate(code),
    stalledUart: (bytes, behindEvent) =>
      stalled(() => {
        if (behindEvent) board.ble.write(Buffer.from("\n"));
        board.uart.write(bytes);
      }),
    overflows(writes) {
      stalled(() => writes.forEach((bytes) => board.ble.write(bytes)));
      return !board.powered || board.evaluate("got") < Buffer.concat(writes).length;
    },
  };
}

for (const [name, scenario] of Object.entries(QUEUE_SCENARIOS))
  for (const version of VERSIONS) test(`${version}: ${name}`, () => scenario(modelBed(version)));

async function overBle(options) {
  const { board, time } = await rig("espruino", { ...BLE, ...options });
  board.connectBle();
  const { transport, notify } = await pageOnNordicUart(time, (bytes) => board.ble.write(bytes));
  board.ble.onData = notify;
  const client = await time.drive(ObexClient.connect(transport, { stallTimeout: 1000 }));
  return { board, time, client };
}

/** PUTs while the board stalls for 20 s, which is longer than any repeat or probe would wait. */
async function assertOutlastsStalls({ board, time }, put, what) {
  for (const moment of sweep(12, 2)) {
    time.after(45 * moment, () => board.stall(20_000));
    await put(`${moment}.bin`);
    time.advance(21_000);
    sameBytes(board.files().get(`${moment}.bin`), DATA, what);
    assert.equal(board.errors, [], what);
  }
}

for (const version of VERSIONS) {
  test(`${version}: over BLE no stall loses a byte of our client's`, async () => {
    for (const boardId of ["PUCKJS", "JOLTJS"]) {
      for (const checked of [false, true]) {
        const all = await overBle({ version, boardId, checked, storage: 200_000 });
        const put = (name) => all.time.drive(all.client.put(name, DATA));
        await assertOutlastsStalls(all, put, `${boardId}, checked: ${checked}`);
      }
    }
  });

  test(`${version}: nor of a plain peer's, whose packets are as large as it is told`, async () => {
    const all = await rig("espruino", { ...BLE, version, storage: 200_000 });
    all.board.connectBle();
    const raw = rawClientOn(all.board.ble, all.time);
    const size = raw.expect(p.connect(), 0xa0).readUInt16BE(5);
    await assertOutlastsStalls(all, (name) => {
      for (const packet of p.putPackets(name, DATA, { size })) raw.ask(packet, 30_000);
    });
  });
}

test("our client is safe with the firmware of cef3c6a, and its client with ours", async () => {
  const code = releasedFirmware("espruino-ble", "cef3c6a");
  const old = await overBle({ code, firmware: undefined, storage: 200_000 });
  await assertOutlastsStalls(old, (name) => old.time.drive(old.client.put(name, DATA)));

  const all = await rig("espruino", { ...BLE, storage: 200_000 });
  all.board.connectBle();
  const { ObexClient } = releasedClient("cef3c6a");
  const client = await all.time.drive(ObexClient.connect(all.board.ble.transport()));
  await assertOutlastsStalls(all, (name) => all.time.drive(client.put(name, DATA)));
});

test("a stall beyond the timeout fails the call, and nothing more is sent into it", async () => {
  for (const checked of [false, true]) {
    const { board, time, client } = await overBle({ checked, browse: true });
    time.after(200, () => board.stall(300_000));
    assert.match((await rejection(time.drive(client.put("a.bin", DATA)))).message, /may be busy/);
    time.advance(400_000);
    await time.drive(client.put("a.bin", DATA));
    sameBytes(board.files().get("a.bin"), DATA);
    assert.equal(board.errors, []);
  }
});

/** An ESP32's UART hands over each burst at once, so that 2v29 cuts every one of over 64 bytes. */
function esp32(version) {
  const code = `var obex = require("obex"), checks = require("obex-checked").checkedServer();
    E.setConsole("Bluetooth");
    require("obex-files").files(obex.uart(Serial1, 115200), { parts: [checks] });`;
  return rig("espruino", { boardId: "ESP32", version, code, chunk: Infinity, storage: 80_000 });
}

test("where bytes are dropped, no wrong file is stored, and the error names the versions", async () => {
  const { board, time, connect } = await esp32("2v29");
  const client = await connect({ checked: false, stallTimeout: 3000 });
  const { message } = await rejection(time.drive(client.put("a.bin", DATA)));
  assert.match(message, /needs --checked.* 2v26 to 2v29 drop bytes/);
  assert.equal([...board.files().keys()].includes("a.bin"), false);
  await time.drive(client.put("b.txt", "b"));
  sameBytes(board.files().get("b.txt"), "b");
});

test("a checked transfer gets through there, and only there in small pieces", async () => {
  for (const [version, drips] of [
    ["2v25", false],
    ["2v26", true],
    ["2v29", true],
    ["2v29.277", false],
  ]) {
    const { board, time } = await esp32(version);
    const wire = board.uart.transport();
    let writes = 0;
    const write = (bytes, length) => (writes++, wire.write(bytes, length));
    const client = await time.drive(ObexClient.connect({ ...wire, write }));
    await time.drive(client.put("a.bin", DATA));
    sameBytes(board.files().get("a.bin"), DATA);
    assert.is(writes > DATA.length / 20, drips, `${writes} writes to ${version}`);
  }
});

test.run();
