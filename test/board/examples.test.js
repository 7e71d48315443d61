import { test } from "uvu";
import * as assert from "uvu/assert";
import { inboxService, MemoryStore, ServerSession } from "tiny-obex";
import { BOARDS, rig, sameBytes } from "../support/rig.js";

async function example(board, name) {
  const printed = [];
  return {
    printed,
    ...(await rig(board, {
      entry: `examples/${board}/${name}.js`,
      onPrint: (text) => printed.push(text.trim()),
    })),
  };
}

for (const name of BOARDS) {
  test(`${name}: inbox`, async () => {
    const { raw, board, printed } = await example(name, "inbox");
    raw.put("é.txt", "hello");
    raw.put("é.txt", "again!");
    assert.equal(printed, ["got é.txt 5", "got é-1.txt 6"]);
    sameBytes(board.files().get("é.txt"), "hello");
  });

  test(`${name}: logger`, async () => {
    const { raw, time } = await example(name, "logger");
    time.advance(125_000);
    assert.equal(raw.browse().list(), ["log0.csv", "log1.csv"]);
    assert.is(String(raw.get("log1.csv")).split("\n").length, 7);
    assert.is(raw.put("log0.csv", "forged"), 0xc3);
  });

  test(`${name}: push`, async () => {
    const { board, time, printed } = await example(name, "push");
    const store = new MemoryStore(1000);
    new ServerSession(board.uart.transport(), [inboxService(store)]);
    time.advance(1000);
    assert.equal(printed, ["pushed"]);
    assert.ok(store.stat("reading.txt").size > 1);
  });
}

test("espruino: contacts", async () => {
  const { raw, printed } = await example("espruino", "contacts");
  const card = `BEGIN:VCARD\r\nFN;QUOTED-PRINTABLE:Caf=C3=A9\r\nPHOTO;BASE64:${"A".repeat(5000)}\r\nTEL:123\r\nEND:VCARD\r\n`;
  assert.equal([raw.put("a.vcf", card), raw.put("a.txt", "no card")], [0xa0, 0xcf]);
  assert.equal(printed, ["Café 123", "vCard line 1: BEGIN:VCARD was expected"]);
});

test("an exception in the program's callback is printed, and the file is stored all the same", async () => {
  const printed = [];
  const code =
    'var obex = require("obex"); obex.inbox(obex.uart(Serial1), function () { throw new Error("mine"); });';
  const { raw, board } = await rig("espruino", { code, onPrint: (text) => printed.push(text) });
  assert.is(raw.put("a.txt", "1"), 0xa0);
  assert.equal([printed, board.errors, raw.next()], [["obex: Error: mine\r\n"], [], undefined]);
});

test.run();
