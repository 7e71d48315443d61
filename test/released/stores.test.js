// What a release left in a store, at rest or cut in mid-write, opens as it did there.

import fs from "node:fs";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { fileServices, FolderStore, ServerSession } from "tiny-obex/node";
import { boardRig } from "../bluetooth/rig.js";
import * as p from "../support/packets.js";
import { BOARDS, rawServer, rig, sameBytes, tempFolder } from "../support/rig.js";
import { fixture, RELEASES } from "./fixtures.js";
import { linkedForKaluma, ON_KALUMA_CARD } from "./linked.js";

/** The states of all releases, each once. `stored` and `shown` are lists of names and contents. */
const states = new Map();
for (const release of RELEASES) {
  const { contents, states: own } = fixture("stores", release);
  const filesOf = (indexes) => Object.entries(indexes).map(([name, at]) => [name, contents[at]]);
  for (const { store, stored, shown } of own) {
    const state = { store, stored: filesOf(stored), shown: filesOf(shown) };
    states.set(JSON.stringify(state), {
      ...state,
      context: `${release} ${JSON.stringify(stored)}`,
    });
  }
}
const asBytes = (files) => files.map(([name, text]) => [name, Buffer.from(text, "latin1")]);

const serving = (store) =>
  `require("obex-files").files(require("obex").uart(Serial1), { store: ${store} });`;

async function onBoard(name, files, options) {
  const all = await rig(name, { files: Object.fromEntries(files), storage: 100_000, ...options });
  return { ...all, names: () => all.board.rawNames() };
}

/** Kaluma's card keeps a staged file that may share its clusters with the stored one. */
const LEFTOVER = /^(\.obex(!|\d|-part)|OBEX\.(?!TMP\/KEEP))/;

let kalumaCode;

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
  async "Kaluma's SD card"(files) {
    kalumaCode ??= await linkedForKaluma(ON_KALUMA_CARD);
    const all = await rig("kaluma", { code: kalumaCode, sdCard: 200_000 });
    // The release made this folder whenever it mounted a card.
    all.board.setFile("sd/OBEX.TMP", null);
    for (const [name, bytes] of files) all.board.setFile(`sd/${name}`, bytes);
    all.board.boot();
    const names = () => [...all.board.sdCard.contents()].flatMap(([name, is]) => (is ? name : []));
    return { ...all, names };
  },
  folder(files) {
    const root = tempFolder();
    for (const [name, bytes] of files) fs.writeFileSync(join(root, name), bytes);
    const start = (transport) => new ServerSession(transport, fileServices(new FolderStore(root)));
    return { ...rawServer(start), names: () => fs.readdirSync(root) };
  },
};

for (const [store, open] of Object.entries(STORES)) {
  const own = [...states.values()].filter((state) => state.store === store);
  test(`${store}: ${own.length} states`, async () => {
    assert.ok(own.length);
    for (const { stored, shown, context } of own) {
      const { raw, names, board } = await open(asBytes(stored));
      assert.equal(raw.browse().list(), shown.map(([name]) => name).sort(), context);
      for (const [name, bytes] of asBytes(shown))
        sameBytes(raw.get(name), bytes, `${name} of ${context}`);
      const leftovers = names().filter((name) => LEFTOVER.test(name));
      assert.equal(leftovers, [], context);
      assert.is(raw.put("a.bin", "later"), 0xa0, context);
      sameBytes(raw.get("a.bin"), "later", context);
      assert.equal(board?.errors ?? [], [], context);
    }
  });
}

for (const [name, release] of BOARDS.flatMap((one) => RELEASES.map((other) => [one, other]))) {
  test(`${name}: the phones of the key file of ${release} get in without pairing again`, async () => {
    const { phones, lines } = fixture("keys", release);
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
