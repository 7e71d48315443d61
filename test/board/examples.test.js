import fs from "node:fs";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { inboxService, MemoryStore, ServerSession } from "tiny-obex";
import { fileServices, FolderStore } from "tiny-obex/node";
import { connect } from "../support/packets.js";
import { BOARDS, inSweeps, rawClientOn, rig, sameBytes, tempFolder } from "../support/rig.js";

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

inSweeps(test)("espruino: on demand", async () => {
  const { raw, board, time } = await example("espruino", "on-demand");
  for (const name of ["a.txt", "b.txt"]) {
    board.pressButton();
    assert.is(raw.put(name, "hello"), 0xa0);
    time.advance(61_000);
    assert.not(raw.ask(connect()));
  }
});

for (const name of BOARDS) {
  test(`${name}: inbox`, async () => {
    const { raw, board, printed } = await example(name, "inbox");
    raw.put("é.txt", "hello");
    raw.put("é.txt", "again!");
    assert.equal(printed, ["got é.txt 5", "got é-1.txt 6"]);
    sameBytes(board.files().get("é.txt"), "hello");
  });

  inSweeps(test)(`${name}: logger`, async () => {
    const { raw, time } = await example(name, "logger");
    time.advance(125_000);
    assert.equal(raw.browse().list(), ["log0.csv", "log1.csv"]);
    assert.is(String(raw.get("log1.csv")).split("\n").length, 7);
    assert.is(raw.put("log0.csv", "forged"), 0xc3);
  });

  inSweeps(test)(`${name}: push`, async () => {
    const { board, time, printed } = await example(name, "push");
    const store = new MemoryStore(1000);
    new ServerSession(board.uart.transport(), [inboxService(store)]);
    time.advance(1000);
    assert.equal(printed, ["pushed"]);
    assert.ok(store.stat("reading.txt").size > 1);
  });

  inSweeps(test)(
    `${name}: an inbox that pushes and pulls stored files, and then is an inbox again`,
    async () => {
      const { board, time, printed } = await example(name, "two-way");
      const folder = tempFolder();
      const settings = join(folder, "config/settings.txt");
      fs.mkdirSync(join(folder, "config"));
      const round = (file) => {
        const server = new ServerSession(
          board.uart.transport(),
          fileServices(new FolderStore(folder)),
        );
        time.advance(65_000 - (time.now() % 60_000));
        server.close();
        assert.is(rawClientOn(board.uart, time).put(file, "1"), 0xa0);
      };
      fs.writeFileSync(settings, "first");
      round("a.txt");
      sameBytes(board.files().get("settings.txt"), "first");
      sameBytes(fs.readFileSync(join(folder, "log.txt")), board.files().get("log.txt"));
      fs.rmSync(settings);
      round("b.txt");
      sameBytes(board.files().get("settings.txt"), "first", "a failed pull leaves the old file");
      assert.match(
        printed.join("|"),
        /^pushed\|pulled\|got a.txt 1\|pushed\|.*not found.*\|got b.txt 1$/,
      );
      assert.equal(board.errors, []);
    },
  );
}

inSweeps(test)("espruino: contacts", async () => {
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
  assert.equal([raw.next(), printed[0], board.errors], [undefined, "obex: Error: mine\r\n", []]);
  assert.match(printed[1], /^ +at \.bootcde:1:\d+\n +at obex:/);
});

test.run();
