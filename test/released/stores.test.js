// What the release left in a store, at rest or cut in mid-write, opens as it did there.

import fs from "node:fs";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { fileServices, FolderStore, ServerSession } from "tiny-obex/node";
import { boardRig } from "../bluetooth/rig.js";
import * as p from "../support/packets.js";
import { BOARDS, rawServer, rig, sameBytes, tempFolder } from "../support/rig.js";
import { fixture } from "./fixtures.js";

const { contents, states } = fixture("stores");
const filesOf = (indexes) =>
  Object.entries(indexes).map(([name, index]) => [name, Buffer.from(contents[index], "latin1")]);

const serving = (store) =>
  `require("obex-files").files(require("obex").uart(Serial1), { store: ${store} });`;

async function onBoard(name, files, options) {
  const all = await rig(name, { files: Object.fromEntries(files), storage: 100_000, ...options });
  return { ...all, names: () => all.board.rawNames() };
}

/** Each starts today's code on these files, and gives a raw client and `names()` of all there is. */
const STORES = {
  "Storage, in place": (files) => onBoard("espruino", files),
  "Storage, staged": (files) =>
    onBoard("espruino", files, { code: serving('require("obex").storage()') }),
  littlefs: (files) => onBoard("kaluma", files),
  async "SD card"(files) {
    const code = `function start() { ${serving('require("obex-sd").sdCard()')} }`;
    const all = await onBoard("espruino", [], { code, sdCard: 200_000 });
    for (const [name, bytes] of files)
      all.board.evaluate('require("fs")').writeFileSync(name, bytes.toString("latin1"));
    all.board.evaluate("start()");
    return { ...all, names: () => [...all.board.sdCard.contents().keys()] };
  },
  folder(files) {
    const root = tempFolder();
    for (const [name, bytes] of files) fs.writeFileSync(join(root, name), bytes);
    const start = (transport) => new ServerSession(transport, fileServices(new FolderStore(root)));
    return { ...rawServer(start), names: () => fs.readdirSync(root) };
  },
};

for (const [store, open] of Object.entries(STORES)) {
  const own = states.filter((state) => state.store === store);
  test(`${store}: ${own.length} states`, async () => {
    assert.ok(own.length);
    for (const { stored, shown } of own) {
      const context = JSON.stringify(stored);
      const { raw, names, board } = await open(filesOf(stored));
      assert.equal(raw.browse().list(), Object.keys(shown).sort(), context);
      for (const [name, bytes] of filesOf(shown))
        sameBytes(raw.get(name), bytes, `${name} of ${context}`);
      const leftovers = names().filter((name) => /^(\.obex(!|\d|-part)|OBEX\.)/.test(name));
      assert.equal(leftovers, [], context);
      assert.is(raw.put("a.bin", "later"), 0xa0, context);
      sameBytes(raw.get("a.bin"), "later", context);
      assert.equal(board?.errors ?? [], [], context);
    }
  });
}

for (const name of BOARDS) {
  test(`${name}: the phones of a key file get in without pairing again`, async () => {
    const { phones, lines } = fixture("keys");
    const { newPhone, time } = await boardRig(name, { files: { ".obex-keys": lines.join("\n") } });
    // By now no stranger is let in.
    time.advance(200_000);
    for (const { address, key } of phones) {
      const phone = newPhone({ address, key: p.hex(key) });
      assert.equal([await phone.share("a.bin", "1"), phone.pairings], [0xa0, 0]);
    }
  });
}

test.run();
