import { test } from "uvu";
import * as assert from "uvu/assert";
import * as p from "../support/packets.js";
import { BOARDS, rig, sameBytes } from "../support/rig.js";

const action = (id) => (from, to) => p.packet(0x86, [0x94, id], p.name(from), p.destName(to));
const [copy, move, setPermissions] = [0, 1, 2].map(action);
const DATA = p.sample(3000);
const freeSpace = (raw) => +/<Free>(\d+)/.exec(raw.fetch(p.type("x-obex/capability")))[1];

for (const name of BOARDS) {
  test(`${name}: copy and move, which never overwrite`, async () => {
    const { raw, board } = await rig(name, { files: { "a.bin": DATA, "empty.bin": "" } });
    raw.browse().expect(copy("a.bin", "b.bin"), 0xa0);
    raw.expect(move("a.bin", "/c.bin"), 0xa0);
    raw.expect(move("empty.bin", "void.bin"), 0xa0);
    raw.expect(move("b.bin", "c.bin"), 0xc9);
    raw.expect(copy("b.bin", "b.bin"), 0xc9);
    raw.expect(move("a.bin", "d.bin"), 0xc4);
    raw.expect(move("b.bin", "nowhere/d.bin"), 0xc4);
    raw.expect(setPermissions("b.bin", "d.bin"), 0xd1);
    raw.expect(p.packet(0x86, p.name("b.bin")), 0xc0);
    assert.equal(raw.list(), ["b.bin", "c.bin", "void.bin"]);
    for (const file of ["b.bin", "c.bin"]) sameBytes(board.files().get(file), DATA);
    assert.not(board.openFiles);
  });

  test(`${name}: a copy with no room, or a move with no power, loses nothing`, async () => {
    const full = await rig(name, {
      files: { "a.bin": p.sample(9000) },
      storage: name === "kaluma" ? 24576 : 12_000,
    });
    full.raw.browse().expect(copy("a.bin", "b.bin"), 0xe0);
    assert.equal(full.raw.list(), ["a.bin"]);
    for (let write = 0, failed = true; failed; write++) {
      const { raw, board } = await rig(name, { files: { "a.bin": DATA } });
      board.losePowerAt(write);
      failed = !raw.browse().ask(move("a.bin", "b.bin"));
      board.losePowerAt(Infinity);
      board.boot();
      assert.ok(raw.browse().list().length);
      for (const content of board.files().values()) sameBytes(content, DATA);
    }
  });

  test(`${name}: the capability object has the free space`, async () => {
    const { raw } = await rig(name);
    const before = freeSpace(raw.browse());
    raw.put("a.bin", DATA);
    assert.is(before - freeSpace(raw), name === "kaluma" ? 4096 : 3032);
  });

  test(`${name}: the owner's card is pulled from the inbox`, async () => {
    const { raw } = await rig(name, { card: 'BEGIN:VCARD\r\nFN:"é😀\\"\r\n' });
    sameBytes(raw.fetch(p.type("text/x-vCard")), 'BEGIN:VCARD\r\nFN:"é😀\\"\r\n');
  });
}

test("kaluma: folders move, but not into themselves, and are not copied", async () => {
  const { raw, board } = await rig("kaluma", { files: { x: "1" } });
  for (const folder of ["a", "b"]) raw.browse().expect(p.setPath(0, p.name(folder)), 0xa0);
  raw.browse().expect(move("x", "a/x"), 0xa0);
  raw.expect(move("a", "a/inner"), 0xc9);
  raw.expect(copy("a", "c"), 0xd1);
  raw.expect(move("a", "b/a"), 0xa0);
  raw.expect(p.setPath(2, p.name("b")), 0xa0);
  raw.expect(move("a", "../../out"), 0xc4);
  raw.expect(move("a", "../top"), 0xa0);
  assert.equal(board.rawNames().sort(), ["b", "top", "top/x"]);
});

test.run();
