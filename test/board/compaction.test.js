// Espruino's compaction is slow and unsafe, and may do nothing without a word.

import { test } from "uvu";
import * as assert from "uvu/assert";
import * as p from "../support/packets.js";
import { rig, sameBytes, sweep } from "../support/rig.js";

const SIZE = 2000;
const [SUCCESS, FULL] = [0xa0, 0xe0];
const version = (number) => p.sample(SIZE, number + 1);

/** A board with cfg.bin, and with so many bytes free and in the trash. */
async function withRoom(free, trash, options = "") {
  const code = `var obex = require("obex");
    require("obex-files").files(obex.uart(Serial1), { store: obex.storage(${options}) });`;
  const files = { "cfg.bin": version(0) };
  const { board, raw } = await rig("espruino", { code, storage: 80_000, files });
  const { storage } = board;
  const fill = (name, bytes) => bytes && storage.write(name, "x", 0, bytes - 32);
  fill("trash", trash);
  storage.erase("trash");
  fill("rest.bin", storage.getStats().freeBytes - free);
  return { board, storage, raw: raw.browse() };
}

test("a file is the whole old or the whole new one, whenever compaction stops working", async () => {
  const codes = new Set();
  for (const free of sweep(50, 12).map((step) => 200 + 100 * step)) {
    for (const trash of [0, 500, 6000]) {
      for (const [breaksAt, options] of [[0], [1], [0, { declared: null }]]) {
        const { board, storage, raw } = await withRoom(free, trash);
        let code;
        for (const [at, packet] of p.putPackets("cfg.bin", version(1), options).entries()) {
          if (at === breaksAt) storage.compacts = false;
          if ((code = raw.ask(packet)[0]) !== 0x90) break;
        }
        const what = `${free} free, ${trash} trash, from packet ${breaksAt}`;
        sameBytes(board.files().get("cfg.bin"), version(code === SUCCESS ? 1 : 0), what);
        assert.not(
          board.rawNames().some((name) => name.startsWith(".obex")),
          what,
        );
        codes.add(code);
        if (storage.getStats().freeBytes > 200) assert.is(raw.put("tiny.txt", "x"), SUCCESS, what);
      }
    }
  }
  assert.equal([...codes].sort(), [SUCCESS, FULL]);
});

test("a file that has room only once the old one has gone is still replaced", async () => {
  const { board, raw } = await withRoom(SIZE + 200, 0);
  for (const number of [1, 2]) {
    assert.is(raw.put("cfg.bin", version(number)), SUCCESS);
    sameBytes(board.files().get("cfg.bin"), version(number));
  }
});

test("it compacts only when the free bytes are used up, and copies no file that is the same", async () => {
  const free = 26_000;
  const { storage, raw } = await withRoom(free, 0);
  // Each takes the staged body, the journal and the file.
  const fitting = Math.floor(free / (2 * (SIZE + 32) + 40));
  for (let number = 1; number <= 3 * fitting; number++)
    assert.is(raw.put("cfg.bin", version(number)), SUCCESS);
  assert.is(storage.compactions, 2);
  storage.compact();
  assert.is(raw.put("cfg.bin", version(3 * fitting)), SUCCESS);
  assert.is(storage.getStats().trashBytes, SIZE + 32);
});

test("compact: false refuses what would need it, until the program has compacted", async () => {
  const { board, storage, raw } = await withRoom(5000, 6000, "{ compact: false }");
  const capability = () => String(raw.fetch(p.type("x-obex/capability")));
  assert.match(capability(), "<Free>5000<");
  assert.is(raw.put("cfg.bin", version(1)), SUCCESS);
  assert.is(raw.put("cfg.bin", version(2)), FULL);
  assert.is(raw.put("cfg.bin", version(2), { declared: null }), FULL);
  sameBytes(board.files().get("cfg.bin"), version(1));
  assert.is(storage.compactions, 0);
  storage.compact();
  assert.is(raw.put("cfg.bin", version(2)), SUCCESS);
});

test.run();
