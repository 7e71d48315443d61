// The releases' examples, unchanged, on today's library.

import { existsSync, readdirSync, readFileSync } from "node:fs";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { fileServices, inboxService, MemoryStore, ServerSession } from "tiny-obex";
import { answerSearch, LINUX_RECORDS, receiveObject } from "../bluetooth/receiver.js";
import { boardRig } from "../bluetooth/rig.js";
import { EXAMPLES } from "../phone/examples.js";
import { withHandset } from "../phone/rig.js";
import { BOARDS, rawClientOn, rig } from "../support/rig.js";
import { IN_FULL } from "../support/sweeps.js";
import { RELEASES } from "./fixtures.js";
import { linkedForKaluma } from "./linked.js";

const pathOf = (release, board, name) => `test/released/programs/${release}/${board}/${name}.js`;
const tried = new Set();

/**
 * A test for each version of the example. `check` gets the options that run it. Optimising takes
 * seconds for each program, so only the sweeps do it. Otherwise it is just linked.
 */
function example(board, name, check) {
  const versions = new Map();
  for (const entry of RELEASES.map((release) => pathOf(release, board, name))) {
    if (existsSync(entry)) versions.set(readFileSync(entry, "utf8"), entry);
    tried.add(entry);
  }
  for (const [source, entry] of versions) {
    test(entry, async () => {
      if (IN_FULL) return check({ entry });
      return check({ code: board === "espruino" ? source : await linkedForKaluma(source) });
    });
  }
}

async function onUart(board, program) {
  const printed = [];
  const onPrint = (text) => printed.push(text.trim());
  return { printed, ...(await rig(board, { ...program, onPrint })) };
}

for (const name of BOARDS) {
  example(name, "inbox", async (program) => {
    const { raw, printed } = await onUart(name, program);
    assert.equal([raw.put("é.txt", "hello"), printed], [0xa0, ["got é.txt 5"]]);
  });

  example(name, "logger", async (program) => {
    const { raw, time } = await onUart(name, program);
    time.advance(65_000);
    assert.equal([raw.browse().list(), raw.put("a.txt", "1")], [["log0.csv"], 0xc3]);
    assert.match(String(raw.get("log0.csv")), /^([\d.,]+\n){6}$/);
  });

  example(name, "push", async (program) => {
    const { board, time, printed } = await onUart(name, program);
    const onReceived = (file) => printed.push(file);
    new ServerSession(board.uart.transport(), [inboxService(new MemoryStore(99))], { onReceived });
    time.advance(5000);
    assert.equal(printed, ["reading.txt", "pushed"]);
  });

  example(name, "bluetooth-inbox", async (program) => {
    const { phone, printed, time } = await boardRig(name, program);
    const code = await phone.share("a.txt", "hello");
    time.advance(100);
    assert.equal([code, printed], [0xa0, ["got a.txt 5"]]);
  });

  example(name, "bluetooth-push", async (program) => {
    const world = await boardRig(name, { ...program, startUp: 0 });
    const phone = world.newPhone({ address: "00:1A:7D:DA:71:13" });
    world.controller.inRange = [phone];
    world.time.runUntil(() => phone.linked, 5000);
    await answerSearch(phone, LINUX_RECORDS);
    const received = await receiveObject(await phone.acceptInbox());
    world.time.advance(100);
    assert.equal([received.name, world.printed], ["reading.txt", ["pushed"]]);
  });

  example(name, "two-way", async (program) => {
    const { board, time, printed } = await onUart(name, program);
    const store = new MemoryStore(99);
    const server = new ServerSession(board.uart.transport(), fileServices(store));
    time.advance(65_000);
    server.close();
    assert.is(rawClientOn(board.uart, time).put("a.txt", "1"), 0xa0);
    assert.match(printed.join("|"), /^pushed\|.*not found.*\|got a.txt 1$/);
    assert.ok(store.stat("log.txt").size);
  });

  for (const [title, check] of Object.entries(EXAMPLES)) {
    example(name, title, async (program) => {
      const world = withHandset(await boardRig(name, program));
      const wait = (condition) => world.time.runUntil(condition, 20_000);
      await check({ ...world, wait, printed: () => world.printed.join("\n") });
    });
  }
}

example("espruino", "contacts", async (program) => {
  const { raw, printed } = await onUart("espruino", program);
  const card = "BEGIN:VCARD\r\nFN:Café\r\nTEL:123\r\nEND:VCARD\r\n";
  assert.equal([raw.put("a.vcf", card), printed], [0xa0, ["Café 123"]]);
});

test("no example is left out", () => {
  const all = readdirSync("test/released/programs", { recursive: true })
    .filter((path) => path.endsWith(".js"))
    .map((path) => `test/released/programs/${path.replaceAll("\\", "/")}`);
  assert.equal(
    all.filter((path) => !tried.has(path)),
    [],
  );
});

test.run();
