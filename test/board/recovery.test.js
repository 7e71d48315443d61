import { readFileSync } from "node:fs";
import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { conversation } from "../support/arbitraries.js";
import * as p from "../support/packets.js";
import { BOARDS, fuzz, rig, sameBytes } from "../support/rig.js";

const A = p.name("a.txt");

const MALFORMED = {
  "length 0": ["020000", 0xc0],
  "length 2, then more": ["820002 4142434445", 0xc0],
  "a header past the end": ["820007 480010 01", 0xc0],
  "a header of length 0": ["820006 480000", 0xc0],
  "a cut 4-byte header": ["820006 c30000", 0xc0],
  "a cut length": ["820005 4800", 0xc0],
  "a Name of odd length": ["82000c 010006006100 490003", 0xc0],
  "a short CONNECT": ["800005 1000", 0xc0],
  "a CONNECT below 255": ["800007 100000fe", 0xc0],
  "a short SETPATH": ["850004 00", 0xc0],
  "an unknown opcode": ["900003", 0xd1],
  "CONNECT without its final bit": ["000007 10000400", 0xd1],
  "an oversize packet": [p.toHex(p.packet(0x82, A, p.endOfBody(p.sample(3000)))), 0xcd],
  "the start of an oversize packet": ["02ffff 48", 0xcd],
};

function servesTheNextClient({ raw, board }) {
  assert.is(raw.browse().put("next.txt", "next"), 0xa0);
  sameBytes(raw.get("next.txt"), "next");
  assert.equal(board.errors, []);
}

const leftovers = (board) => board.rawNames().filter((path) => path !== ".bootcde");

for (const name of BOARDS) {
  for (const [what, [bytes, code]] of Object.entries(MALFORMED)) {
    test(`${name}: ${what} gets one error, also in the middle of a PUT`, async () => {
      const all = await rig(name);
      for (const opening of [p.connect(), p.packet(0x02, A, p.body("x"))]) {
        all.raw.ask(opening);
        all.raw.expect(p.hex(bytes), code);
        assert.is(all.raw.next(), undefined);
        assert.equal(leftovers(all.board), []);
      }
      servesTheNextClient(all);
    });
  }

  test(`${name}: a half packet survives a pause of 1.4 s, and is gone after 1.8 s`, async () => {
    for (let phase = 0; phase < 250; phase += 50) {
      const all = await rig(name);
      all.raw.ask(p.connect());
      all.time.advance(phase);
      all.raw.write(p.hex("800007"));
      all.time.advance(1400);
      all.raw.expect(p.hex("10000400"), 0xa0);
      all.raw.write(p.hex("020100 01"));
      all.time.advance(1800);
      assert.equal(all.raw.replies, []);
      servesTheNextClient(all);
    }
  });

  test(`${name}: an open operation times out and frees its file; the rest is no new file`, async () => {
    const all = await rig(name, { files: { big: p.sample(3000) } });
    const { raw, time, board } = all;
    raw.expect(p.packet(0x02, A, p.body("head")), 0x90);
    time.advance(31_000);
    assert.equal(leftovers(board), ["big"]);
    raw.expect(p.packet(0x02, p.body("middle")), 0xc0);
    raw.expect(p.packet(0x82, p.endOfBody("tail")), 0xc0);
    raw.expect(p.packet(0x83, p.name("big")), 0x90);
    time.advance(31_000);
    assert.not(board.openFiles);
    assert.not(board.awake, "an idle board has no timer");
    servesTheNextClient(all);
  });

  test(`${name}: after a restart, the rest of a PUT is no new file`, async () => {
    const { raw, board } = await rig(name);
    raw.expect(p.packet(0x02, A, p.length(8), p.body("head")), 0x90);
    board.boot();
    raw.expect(p.packet(0x82, p.endOfBody("tail")), 0xc0);
    assert.equal(leftovers(board), []);
  });

  test(`${name}: a new client is not joined to an operation that was left open`, async () => {
    const { raw, board } = await rig(name, { files: { big: p.sample(3000), small: "s" } });
    for (const other of ["a.txt", "b.txt"]) {
      raw.expect(p.packet(0x02, A, p.body("head")), 0x90);
      assert.is(raw.put(other, "other", { declared: null }), 0xc9);
    }
    raw.expect(p.packet(0x83, p.name("big")), 0x90);
    assert.is(raw.get("small"), 0xc9);
    sameBytes(raw.get("small"), "s");
    assert.equal(leftovers(board), ["big", "small"]);
  });

  test(`${name}: overflow of the runtime's queue stores nothing wrong`, async () => {
    const all = await rig(name, { baud: 115200 });
    all.board.stall(600);
    all.raw.write(Buffer.concat(p.putPackets("a.txt", p.sample(9000))));
    all.time.advance(4000);
    assert.not(all.raw.replies.some((reply) => reply[0] === 0xa0));
    assert.ok(all.raw.replies.some((reply) => reply[0] >= 0xc0));
    assert.equal(leftovers(all.board), []);
    all.raw.reset();
    servesTheNextClient(all);
  });

  for (const options of [{}, { checked: true, srm: true }]) {
    test(`${name} ${Object.keys(options)}: whatever a peer sends, nothing escapes and the next is served`, async () => {
      const property = fc.asyncProperty(conversation, async (steps) => {
        const all = await rig(name, { ...options, files: { a: p.sample(1500) } });
        for (const { bytes, pause } of steps) {
          all.raw.write(bytes);
          all.time.advance(pause);
        }
        all.time.advance(2000);
        for (const reply of all.raw.replies) assert.not(reply[0] === 0xd0, "an internal error");
        all.raw.reset();
        servesTheNextClient(all);
        assert.not(all.board.openFiles);
      });
      await fc.assert(property, fuzz(150));
    });
  }
}

test("espruino: a program that clears all timers leaves the library's", async () => {
  const code = readFileSync("test/engines/programs/clearsTimers.js", "utf8");
  const { board, raw, time } = await rig("espruino", { code });
  const printed = [];
  board.onPrint = (text) => printed.push(text.trim());
  raw.write(p.hex("020100 01"));
  time.advance(1800);
  assert.is(raw.put("a.txt", "a"), 0xa0);
  time.advance(1000);
  assert.equal(printed, ["push: The peer does not answer"]);
  assert.not(board.awake);
});

test.run();
