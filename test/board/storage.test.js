// Espruino's two stores beside the board's own program: logs, rewrites, and files that it may run.

import fs from "node:fs";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { peerOn, STORAGE_SCENARIOS } from "../engines/storageScenarios.js";
import * as p from "../support/packets.js";
import { rig, sameBytes, tempFolder } from "../support/rig.js";

const serving = (store) =>
  `var obex = require("obex"), store = ${store}; require("obex-files").files(obex.uart(Serial1), { store: store });`;
const ON_CARD = { code: serving('require("obex-sd").sdCard()'), sdCard: 1e6 };
const action = (id, from, to) => p.packet(0x86, p.hex(`940${id}`), p.name(from), p.destName(to));

async function start(options) {
  const all = await rig("espruino", { storage: 100_000, ...options });
  const peer = await peerOn((bytes) => all.raw.ask(bytes));
  return { ...all, peer, run: (code) => all.board.evaluate(code) };
}

for (const [name, scenario] of Object.entries(STORAGE_SCENARIOS)) {
  // The store watches a file in another way where the chip is no nRF52.
  for (const boardId of ["PUCKJS", "PICO_R1_3"]) {
    test(`${boardId}: ${name}`, async () => {
      const { peer, run } = await start({ boardId });
      await scenario(peer, run);
    });
  }
}

test("a large file is read a share at a time, and a rewrite anywhere still fails the GET", async () => {
  const old = p.sample(200_001);
  const { peer, board, run } = await start({ boardId: "PICO_R1_3", storage: 1e6 });
  run(`var S = require("Storage"), read = S.read, bytes = 0;
    S.read = function (name, at, length) { bytes += length || 0; return read(name, at, length); }`);
  const turn = board.turn.bind(board);
  let most = 0;
  board.turn = (action) => [turn(action), (most = Math.max(most, run("[bytes, bytes = 0][0]")))][0];
  board.setFile("a.bin", old);
  sameBytes(await peer.get("a.bin"), old);
  assert.ok(most > 0 && most < 40_000, `${most} bytes in one turn`);
  const swapped = Buffer.concat([
    old.subarray(0, 1),
    old.subarray(513, 1025),
    old.subarray(1, 513),
    old.subarray(1025),
  ]);
  const flipped = (at) => Buffer.from(old).fill(old[at] ^ 1, at, at + 1);
  for (const version of [swapped, flipped(0), flipped(100_000), flipped(200_000)]) {
    board.setFile("a.bin", old);
    const between = Object.assign([], { 150: () => board.setFile("a.bin", version) });
    assert.is(await peer.get("a.bin", ...between), 0xc9);
  }
});

test("a log is copied and moved, an inbox goes round it, and a script's log stays hidden", async () => {
  const { peer, run, raw, board } = await start();
  const long = "n".repeat(23) + ".csv";
  for (const name of ["log.csv", "app.js", long])
    run(`require("Storage").open("${name}","a").write("12")`);
  assert.equal([await peer.get("app.js"), await peer.get(long + "x")], [0xc3, 0xc4]);
  raw.expect(action(1, long, "moved.csv"), 0xa0);
  raw.expect(p.connect(), 0xa0);
  assert.is(raw.put("log.csv", "abc"), 0xa0);
  raw.browse();
  assert.equal(await peer.list(), ["log-1.csv 3", "log.csv 2", "moved.csv 2"]);
  sameBytes(board.files().get("log.csv"), "12");
});

test("a file hides a log of its name until it is deleted, and neither is listed twice", async () => {
  const { peer, run, raw } = await start({ files: { "a.csv": "plain", "b.csv": "" } });
  for (const name of ["a.csv", "b.csv"]) run(`require("Storage").open("${name}","a").write("12")`);
  assert.equal(await peer.list(), ["a.csv 5", "b.csv 2"]);
  assert.match(String(raw.fetch(p.LISTING)), "&#65533;", "the hidden log is reported");
  assert.equal([await peer.remove("a.csv"), await peer.remove("b.csv")], [0xa0, 0xa0]);
  assert.equal(await peer.list(), ["a.csv 2"]);
});

test("no push, copy, move or shortening makes a file that the board may run", async () => {
  const { raw, board } = await start({ files: { "kept.txt": "evil()" } });
  const { writes } = board;
  for (const name of ["locale", "a.info", "setting.json", "unnamedModule"])
    for (const id of [0, 1]) raw.expect(action(id, "kept.txt", name), 0xc3);
  raw.expect(p.connect(), 0xa0);
  for (const name of [
    "locale",
    "a.b/locale",
    "a.info",
    "setting.json",
    "m".repeat(28) + "." + "x".repeat(20),
  ])
    assert.is(raw.put(name, "evil()"), 0xc3, name);
  assert.is(board.writes, writes);
  for (const count of [1, 2]) raw.expect(p.packet(0x82, p.endOfBody(`${count}`)), 0xa0);
  assert.equal(raw.browse().list(), ["kept.txt", "unnamed", "unnamed-1"]);
});

test("allow opens such a name", async () => {
  const code = serving('obex.storage({ allow: function (name) { return name === "README"; } })');
  const { peer } = await start({ code });
  assert.equal([await peer.put("README", "1"), await peer.put("locale", "1")], [0xa0, 0xc3]);
  assert.is(await peer.remove("README"), 0xa0);
});

test("a Bangle.js also guards JSON, and whatever its apps and its settings name", async () => {
  const files = {
    "mario.info": '{"src":"mario.app","files":"mario.info,mario.font"}',
    "setting.json": '{"clock":"my.clock"}',
  };
  const names = ["mario.app", "mario.font", "my.clock", "sched.json", "photo.png"];
  for (const [boardId, code] of [
    ["BANGLEJS2", 0xc3],
    ["JOLTJS", 0xa0],
  ]) {
    const { raw } = await start({ code: serving("obex.storage()"), boardId, files });
    assert.equal(
      names.map((name) => raw.put(name, "evil()")),
      [code, code, code, code, 0xa0],
    );
  }
});

test("it does so for a program that the simulator has built, too", async () => {
  const entry = join(tempFolder(), "main.js");
  fs.writeFileSync(entry, serving("obex.storage()"));
  const { raw } = await start({ entry, boardId: "BANGLEJS2" });
  assert.equal([raw.put("sched.json", "evil()"), raw.put("photo.png", "1")], [0xc3, 0xa0]);
});

test("SD card: no peer's file is found by require, and a name needs no extension", async () => {
  const { raw, run } = await start(ON_CARD);
  assert.is(raw.put("locale", "exports.a=1"), 0xa0);
  raw.expect(p.setPath(0, p.name("node_modules")), 0xa0);
  assert.is(raw.put("locale", "exports.a=1"), 0xa0);
  for (const name of ["locale.js", "locale.JS", "locale.js.", "locale.js ", "LOCALE~1"]) {
    assert.is(raw.put(name, "exports.a=1"), 0xc3);
    raw.expect(action(1, "locale", name), 0xc3);
  }
  assert.throws(() => run('require("locale")'), /not found/);
  run('require("fs").writeFileSync("node_modules/locale.js", "exports.a=2")');
  assert.is(run('require("locale").a'), 2);
});

for (const size of [3000, 40_000]) {
  test(`SD card: ${size} bytes that grow are sent as they were, and a rewrite fails the GET`, async () => {
    const { peer, run, time } = await start(ON_CARD);
    const fs = run('require("fs")');
    const old = p.sample(size);
    const write = (bytes) => () => fs.writeFileSync("a.bin", bytes);
    const oneByte = Buffer.from(old).fill(old[size - 600] ^ 1, size - 600, size - 599);
    const later = (action) => () => (time.advance(2000), action());
    for (const [title, ...between] of [
      ["at once", write(p.sample(size, 2))],
      ["in one byte", later(write(oneByte))],
      ["there and back", write(p.sample(size, 2)), later(write(old))],
      ["longer", write(p.sample(size + 10, 2))],
      ["shorter", write(old.subarray(0, -1))],
      ["deleted", () => fs.unlinkSync("a.bin")],
    ]) {
      write(old)();
      assert.is(await peer.get("a.bin", ...between), 0xc9, title);
    }
    write(old)();
    sameBytes(
      await peer.get(
        "a.bin",
        later(() => fs.appendFileSync("a.bin", "more")),
      ),
      old,
    );
  });
}

test("a stream of Storage skips, goes back and fills a buffer of any size", async () => {
  const data = p.sample(2000);
  const { run } = await start({ code: serving("obex.storage()"), files: { "a.bin": data } });
  const stream = run('store.open("a.bin")');
  const read = (count) => {
    const buffer = run(`new Uint8Array(${count})`);
    return buffer.subarray(0, stream.read(buffer));
  };
  stream.mark();
  stream.skip(700);
  sameBytes(read(1300), data.subarray(700));
  stream.reset();
  sameBytes(read(3000), data);
});

test.run();
