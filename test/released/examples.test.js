// The release's examples, unchanged, on today's library.

import { test } from "uvu";
import * as assert from "uvu/assert";
import { inboxService, MemoryStore, ServerSession } from "tiny-obex";
import { answerSearch, LINUX_RECORDS, receiveObject } from "../bluetooth/receiver.js";
import { boardRig } from "../bluetooth/rig.js";
import { BOARDS, rig } from "../support/rig.js";

const entryOf = (board, name) => `test/released/programs/${board}/${name}.js`;

async function onUart(board, name) {
  const printed = [];
  const onPrint = (text) => printed.push(text.trim());
  return { printed, ...(await rig(board, { entry: entryOf(board, name), onPrint })) };
}

for (const name of BOARDS) {
  test(`${name}: inbox`, async () => {
    const { raw, printed } = await onUart(name, "inbox");
    assert.equal([raw.put("é.txt", "hello"), printed], [0xa0, ["got é.txt 5"]]);
  });

  test(`${name}: logger`, async () => {
    const { raw, time } = await onUart(name, "logger");
    time.advance(65_000);
    assert.equal([raw.browse().list(), raw.put("a.txt", "1")], [["log0.csv"], 0xc3]);
    assert.match(String(raw.get("log0.csv")), /^([\d.,]+\n){6}$/);
  });

  test(`${name}: push`, async () => {
    const { board, time, printed } = await onUart(name, "push");
    const onReceived = (file) => printed.push(file);
    new ServerSession(board.uart.transport(), [inboxService(new MemoryStore(99))], { onReceived });
    time.advance(5000);
    assert.equal(printed, ["reading.txt", "pushed"]);
  });

  test(`${name}: bluetooth-inbox`, async () => {
    const entry = entryOf(name, "bluetooth-inbox");
    const { phone, printed, time } = await boardRig(name, { entry });
    const code = await phone.share("a.txt", "hello");
    time.advance(100);
    assert.equal([code, printed], [0xa0, ["got a.txt 5"]]);
  });

  test(`${name}: bluetooth-push`, async () => {
    const world = await boardRig(name, { entry: entryOf(name, "bluetooth-push"), startUp: 0 });
    const phone = world.newPhone({ address: "00:1A:7D:DA:71:13" });
    world.controller.inRange = [phone];
    world.time.runUntil(() => phone.linked, 5000);
    await answerSearch(phone, LINUX_RECORDS);
    const received = await receiveObject(await phone.acceptInbox());
    world.time.advance(100);
    assert.equal([received.name, world.printed], ["reading.txt", ["pushed"]]);
  });
}

test("espruino: contacts", async () => {
  const { raw, printed } = await onUart("espruino", "contacts");
  const card = "BEGIN:VCARD\r\nFN:Café\r\nTEL:123\r\nEND:VCARD\r\n";
  assert.equal([raw.put("a.vcf", card), printed], [0xa0, ["Café 123"]]);
});

test.run();
