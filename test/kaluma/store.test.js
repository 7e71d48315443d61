// FsStore on the model: files that change while they are read, and counting the free space.

import { test } from "uvu";
import * as assert from "uvu/assert";
import * as p from "../support/packets.js";
import { ROOT } from "../support/processes.js";
import { rig, sameBytes } from "../support/rig.js";
import { outcomesOf, REWRITES, REWRITES_PROGRAM } from "./rewrites.js";

const FILES_PROGRAM = `${ROOT}/test/bench/files.program.js`;

test("a reader gives the file as it was, or Conflict", async () => {
  const { board } = await rig("kaluma", { entry: REWRITES_PROGRAM });
  assert.equal(
    outcomesOf((title) => board.evaluate(`runCase("${title}")`)),
    REWRITES,
  );
});

test("a GET of a file that is rewritten at the same size fails, and the next gets the new one", async () => {
  const { raw, board } = await rig("kaluma", { files: { "a.bin": p.sample(5000, 1) } });
  raw.browse().expect(p.packet(0x83, p.name("a.bin")), 0x90);
  board.setFile("a.bin", p.sample(5000, 2));
  raw.expect(p.packet(0x83), 0xc9);
  sameBytes(raw.get("a.bin"), p.sample(5000, 2));
  assert.is(board.openFiles, 0);
});

/** Counts the calls that search a folder, in the board's `calls`. */
function countSearches(board) {
  board.evaluate(`var calls = 0, volume = require("fs");
    ["stat", "readdir"].forEach(function (name) {
      var real = volume[name];
      volume[name] = function (path) { calls++; return real(path); };
    });`);
}

/** The store of the program, with 20 files of one block each, half of them in a folder. */
async function surveyed() {
  const { board, time } = await rig("kaluma", { entry: REWRITES_PROGRAM });
  board.setFile("folder", null);
  for (let index = 0; index < 20; index++)
    board.setFile(`${index % 2 ? "folder/" : ""}${index}`, p.sample(1000));
  countSearches(board);
  const callsOf = (code) => board.evaluate(`calls = 0; [${code}, calls]`);
  return { board, time, callsOf };
}

const FREE = (128 - 20 - 2 - 2) * 4096;

test("a survey takes short steps, after which the free space is known at once", async () => {
  const { callsOf } = await surveyed();
  assert.equal([...callsOf("survey(32768)")], [true, 0]);
  let steps = 0;
  for (let done = false, calls; !done; steps++) {
    [done, calls] = callsOf("survey(Infinity)");
    assert.ok(calls <= 2, `${calls} calls in one step`);
  }
  assert.ok(steps > 20);
  assert.equal([...callsOf("spaceLeft()")], [FREE, 0]);
  assert.is(callsOf("survey(32769)")[0], false, "the program may have written since");
});

test("a survey outlives what it counts, and one that was left is begun again", async () => {
  const { board, time } = await surveyed();
  const step = (count) => board.evaluate(`for (var n = 0; n < ${count}; n++) survey(1e6)`);
  step(3);
  board.evaluate(`volume.readdir("/folder").forEach(function (name) { volume.unlink("/folder/" + name); });
    volume.unlink("/folder"); volume.unlink("/0");`);
  assert.is(board.evaluate("spaceLeft()"), FREE + 13 * 4096);
  step(100);
  board.evaluate('volume.unlink("/2")');
  time.advance(3000);
  assert.is(board.evaluate("spaceLeft()"), FREE + 14 * 4096);
});

const smallFiles = (count) =>
  Object.fromEntries(Array.from({ length: count }, (_, at) => [`reading-${at}.csv`, "1"]));

const staged = (board) => board.rawNames().filter((path) => path.startsWith(".obex"));

test("a PUT looks at none of 200 other files, however often it is done", async () => {
  for (const [entry, largest] of [
    [undefined, 150_000],
    [FILES_PROGRAM, 32_768],
  ]) {
    for (const count of [0, 200]) {
      const { raw, board } = await rig("kaluma", { entry, files: smallFiles(count) });
      countSearches(board);
      raw.browse();
      for (let round = 0; round < 15; round++) {
        for (const [name, size] of [
          [`new${round}`, 100],
          ["gone", 3000],
          ["replaced", round < 4 || entry ? largest : 40_000],
        ]) {
          board.evaluate("calls = 0");
          assert.is(raw.put(name, Buffer.alloc(size)), 0xa0);
          // For a folder of that name, the size of what was written and, in a crowd, the staging folder.
          const message = `${name} in round ${round}, beside ${count}`;
          // "new5" is the twelfth name to be added.
          const isCrowded = count > 0 || round > 5 || (round === 5 && name !== "new5");
          assert.is(board.evaluate("calls"), isCrowded ? 3 : 2, message);
        }
        raw.expect(p.packet(0x82, p.name("gone")), 0xa0);
      }
    }
  }
});

const announcing = (size) => p.packet(0x02, p.name("next"), p.length(size));

test("in a crowded root, files are staged in a folder that a restart empties", async () => {
  const { raw, board, time } = await rig("kaluma", { files: smallFiles(11) });
  raw.browse();
  for (const name of ["reading-0.csv", "reading-0.csv", "a"]) assert.is(raw.put(name, "2"), 0xa0);
  assert.equal(staged(board), []);
  raw.expect(announcing(1000), 0x90);
  assert.equal(staged(board), [".obex-stage", ".obex-stage/.obex-part3"]);
  board.boot();
  time.advance(500);
  assert.equal(staged(board), [".obex-stage"]);
  assert.is(raw.browse().list().length, 12);
  board.evaluate('require("fs").unlink("/.obex-stage")');
  assert.is(raw.put("b", "3"), 0xa0);
  sameBytes(raw.get("b"), "3");
});

test("a crowded volume with no room for that folder still takes a file", async () => {
  const files = { ...smallFiles(32), large: Buffer.alloc(125 * 4088) };
  const { raw, board } = await rig("kaluma", { entry: FILES_PROGRAM, files });
  assert.is(raw.browse().put("a", p.sample(3000)), 0xa0);
  sameBytes(raw.get("a"), p.sample(3000));
  assert.equal(staged(board), []);
});

test("what the store has written itself makes it refuse at once, small files included", async () => {
  const { raw } = await rig("kaluma", { files: { large: Buffer.alloc(400_000) } });
  raw.browse();
  for (let at = 0; at < 80; at++) assert.is(raw.put(`small${at}`, Buffer.alloc(250)), 0xa0);
  raw.expect(announcing(60_000), 0xe0);
  raw.expect(p.packet(0x82, p.name("large")), 0xa0);
  raw.expect(announcing(400_000), 0x90);
});

test("what the program writes or removes meanwhile never makes the store refuse a file that fits", async () => {
  const { raw, board } = await rig("kaluma", { entry: FILES_PROGRAM, files: { a: "old" } });
  board.setFile("log", Buffer.alloc(500_000));
  raw.browse();
  assert.is(raw.put("a", Buffer.alloc(30_000)), 0xe0);
  assert.equal([board.rawNames(), raw.get("a").toString()], [["a", "log"], "old"]);
  raw.expect(announcing(40_000), 0xe0);
  raw.expect(announcing(30_000), 0xe0);
  board.evaluate('require("fs").unlink("/log")');
  assert.is(raw.put("a", Buffer.alloc(30_000)), 0xa0);
});

test.run();
