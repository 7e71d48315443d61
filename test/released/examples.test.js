// The release's examples, unchanged, on today's library.

import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { rollup } from "rollup";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { inboxService, MemoryStore, ServerSession } from "tiny-obex";
import { answerSearch, LINUX_RECORDS, receiveObject } from "../bluetooth/receiver.js";
import { boardRig } from "../bluetooth/rig.js";
import { BOARDS, rig } from "../support/rig.js";
import { IN_FULL } from "../support/sweeps.js";

/** Optimising takes seconds for each program, so only the sweeps do it. Otherwise it is just linked. */
async function programOf(board, name) {
  const entry = `test/released/programs/${board}/${name}.js`;
  if (IN_FULL) return { entry };
  if (board === "espruino") return { code: readFileSync(entry, "utf8") };
  const library = fileURLToPath(import.meta.resolve("tiny-obex/kaluma"));
  const plugins = [{ resolveId: (id) => (id === "tiny-obex/kaluma" ? library : null) }];
  const bundle = await rollup({ input: entry, plugins, treeshake: false, cache });
  cache = bundle.cache;
  return { code: (await bundle.generate({ format: "iife" })).output[0].code };
}
let cache;

async function onUart(board, name) {
  const printed = [];
  const onPrint = (text) => printed.push(text.trim());
  return { printed, ...(await rig(board, { ...(await programOf(board, name)), onPrint })) };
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
    const program = await programOf(name, "bluetooth-inbox");
    const { phone, printed, time } = await boardRig(name, program);
    const code = await phone.share("a.txt", "hello");
    time.advance(100);
    assert.equal([code, printed], [0xa0, ["got a.txt 5"]]);
  });

  test(`${name}: bluetooth-push`, async () => {
    const program = await programOf(name, "bluetooth-push");
    const world = await boardRig(name, { ...program, startUp: 0 });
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
