// FsStore on the model: files that change while they are read, and counting the free space.

import { test } from "uvu";
import * as assert from "uvu/assert";
import * as p from "../support/packets.js";
import { rig, sameBytes } from "../support/rig.js";
import { outcomesOf, REWRITES, REWRITES_PROGRAM } from "./rewrites.js";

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

/** The store of the program, with 20 files of one block each, half of them in a folder. */
async function surveyed() {
  const { board, time } = await rig("kaluma", { entry: REWRITES_PROGRAM });
  board.setFile("folder", null);
  for (let index = 0; index < 20; index++)
    board.setFile(`${index % 2 ? "folder/" : ""}${index}`, p.sample(1000));
  board.evaluate(`var calls = 0, volume = require("fs");
    ["stat", "readdir"].forEach(function (name) {
      var real = volume[name];
      volume[name] = function (path) { calls++; return real(path); };
    });`);
  const callsOf = (code) => board.evaluate(`calls = 0; [${code}, calls]`);
  return { board, time, callsOf };
}

const FREE = (128 - 20 - 2 - 2) * 4096;

test("a survey takes short steps, after which the free space is known at once", async () => {
  const { callsOf } = await surveyed();
  assert.equal([...callsOf("survey(256)")], [true, 0]);
  let steps = 0;
  for (let done = false, calls; !done; steps++) {
    [done, calls] = callsOf("survey(Infinity)");
    assert.ok(calls <= 2, `${calls} calls in one step`);
  }
  assert.ok(steps > 20);
  assert.equal([...callsOf("spaceLeft()")], [FREE, 0]);
  assert.is(callsOf("survey(1000)")[0], false, "the program may have written since");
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

test.run();
