// How much the page writes at a time to the Nordic UART service, whose MTU it cannot ask for.

import { test } from "uvu";
import * as assert from "uvu/assert";
import { ObexClient } from "tiny-obex/node";
import { VirtualTime } from "tiny-obex/sim";
import { pageOnNordicUart } from "../support/nordicUart.js";
import * as p from "../support/packets.js";
import { rig, sameBytes } from "../support/rig.js";

const DATA = p.sample(4000);
const BLE = { firmware: "ble", browse: true, version: "2v29", baud: 100_000, latency: 8 };

for (const [boardId, mtu, size] of [
  ["PUCKJS", 53, 50],
  ["PUCKJS", 23, 16],
  ["JOLTJS", 131, 16],
]) {
  test(`a ${boardId} with an MTU of ${mtu} gets writes of ${size} bytes, and loses none in a stall`, async () => {
    const { board, time } = await rig("espruino", { ...BLE, boardId, chunk: mtu - 3 });
    board.connectBle();
    let longest = 0;
    const { transport, notify } = await pageOnNordicUart(time, (bytes) => {
      longest = Math.max(longest, bytes.length);
      board.ble.write(bytes);
    });
    board.ble.onData = notify;
    const client = await time.drive(ObexClient.connect(transport, { retries: 0 }));
    await time.drive(client.abilities());
    time.after(100, () => board.stall(500));
    await time.drive(client.put("a.bin", DATA));
    sameBytes(board.files().get("a.bin"), DATA);
    assert.equal([longest, board.errors], [size, []]);
  });
}

/** The longest write after these replies, each given as the lengths of its notifications. */
async function sizeAfter(replies, speaksObex = true) {
  const time = new VirtualTime();
  const lengths = [];
  const { transport, notify } = await pageOnNordicUart(time, ({ length }) => lengths.push(length));
  if (speaksObex) await time.drive(Promise.all([transport.vet(), notify(p.hex("d10003"))]));
  for (const pieces of replies) {
    const total = pieces.reduce((sum, piece) => sum + piece);
    const reply = Buffer.alloc(total, "x");
    if (speaksObex) reply.set([0xa0, total >> 8, total]);
    let at = 0;
    for (const piece of pieces) notify(reply.subarray(at, (at += piece)));
  }
  transport.write(DATA, 200);
  await time.drive(new Promise((resolve) => transport.whenWritable(resolve)));
  return Math.max(...lengths);
}

test("notifications that have 50 bytes by chance prove nothing", async () => {
  assert.is(await sizeAfter([[50, 50, 9]]), 50);
  assert.is(await sizeAfter([[50], [50], [50]]), 16, "whole replies");
  assert.is(await sizeAfter([[50, 50]]), 16, "one cut");
  assert.is(await sizeAfter([[50, 9, 50, 9]]), 16, "cuts apart");
  assert.is(await sizeAfter([[51], [50, 50, 9]]), 16, "a longer one before");
  assert.is(await sizeAfter([[50, 50, 9], [51]]), 16, "a longer one after");
  assert.is(await sizeAfter([[50, 50, 9]], false), 16, "a console's lines");
});

test.run();
