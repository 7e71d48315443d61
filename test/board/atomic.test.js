// A file is the whole old one or the whole new one, whatever happens and on every store.

import fs from "node:fs";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { fileServices, FolderStore, MemoryStore, ServerSession } from "tiny-obex/node";
import * as p from "../support/packets.js";
import { rawServer, rig, sameBytes, sweep, tempFolder } from "../support/rig.js";
import { IN_FULL } from "../support/sweeps.js";

const OLD = p.sample(700, 2);
const NEW = p.sample(620, 3);
const PACKET = 255;
/** Outside the sweeps, recovery is cut at only some of its writes. */
const STRIDE = IN_FULL ? 1 : 5;

const library = (store) =>
  `var obex = require("obex"); require("obex-files").files(obex.uart(Serial1), { store: ${store} });`;

async function onBoard(name, options, listRaw) {
  const { raw, time, board } = await rig(name, options);
  const files = () => (board.sdCard ? board.sdCard.contents() : board.files());
  return {
    raw,
    time,
    board,
    names: () =>
      (listRaw?.(board) ?? board.rawNames()).filter((path) => !/^(\.bootcde|obex)/.test(path)),
    read: () => files().get("a.bin"),
  };
}

function inProcess(store, names, read) {
  return {
    ...rawServer((transport) => new ServerSession(transport, fileServices(store))),
    names,
    read,
  };
}

/** Each gives a raw client, `names()` of all that is there, hidden or not, and `read()` of a.bin. */
const STORES = {
  "Storage, in place": (room) => onBoard("espruino", { storage: room }),
  "Storage, staged": (room) =>
    onBoard("espruino", { code: library("obex.storage()"), storage: room + 30_000 }),
  "SD card": (room) =>
    onBoard(
      "espruino",
      { code: library('require("obex-sd").sdCard()'), sdCard: room + 65536 },
      (board) => [...board.sdCard.contents().keys()],
    ),
  littlefs: (room) => onBoard("kaluma", { storage: room + 8192 }),
  RAM(room) {
    const store = new MemoryStore(room);
    const names = () => store.items.map(({ path }) => path).concat(store.arriving);
    return inProcess(
      store,
      names,
      () => store.stat("a.bin") && Buffer.concat(store.stat("a.bin").pieces),
    );
  },
  folder() {
    const root = tempFolder();
    const read = () =>
      fs.existsSync(join(root, "a.bin")) ? fs.readFileSync(join(root, "a.bin")) : undefined;
    return { ...inProcess(new FolderStore(root), () => fs.readdirSync(root), read), root };
  },
};

async function start(store, old, room = 20_000) {
  const target = await STORES[store](room);
  target.raw.browse();
  if (old) assert.is(target.raw.put("a.bin", old), 0xa0);
  return target;
}

/** Checks that a.bin is one of the allowed contents, for a peer and in the store, with nothing beside it. */
function assertOneOf(target, allowed, context) {
  target.raw.reset();
  const fetched = target.raw.browse().get("a.bin");
  const found = allowed.findIndex((content) =>
    content ? fetched.equals?.(content) : fetched === 0xc4,
  );
  assert.ok(found >= 0, `${context}: a.bin is ${fetched.length ?? fetched.toString(16)}`);
  assert.equal(target.raw.list(), allowed[found] ? ["a.bin"] : [], context);
  if (allowed[found]) sameBytes(target.read(), allowed[found], context);
  if (allowed[found]?.length !== 0)
    assert.equal(
      target.names().filter((name) => !name.startsWith(".obex=")),
      allowed[found] ? ["a.bin"] : [],
      context,
    );
  assert.equal(target.board?.errors ?? [], []);
}

for (const store of Object.keys(STORES)) {
  for (const old of [undefined, OLD]) {
    const kind = `${store}, ${old ? "overwrite" : "first write"}`;

    for (const declared of [NEW.length, null]) {
      test(`${kind}, Length ${declared}: the link is cut at every byte`, async () => {
        const packets = p.putPackets("a.bin", NEW, { size: PACKET, declared });
        const target = await start(store, old);
        for (const cut of sweep(Buffer.concat(packets).length, 25, kind + declared)) {
          let left = cut;
          for (const packet of packets) {
            const reply = target.raw.ask(packet.subarray(0, left), 10);
            assert.is(reply?.[0], left >= packet.length ? 0x90 : undefined);
            if ((left -= packet.length) <= 0) break;
          }
          target.time.advance(2000);
          assertOneOf(target, [old], `cut at ${cut}`);
        }
        assert.is(target.raw.put("a.bin", NEW, { declared }), 0xa0);
        assertOneOf(target, [NEW], "uncut");
      });
    }

    test(`${kind}: ABORT, and a body shorter or longer than its Length`, async () => {
      const target = await start(store, old);
      target.raw.expect(p.putPackets("a.bin", NEW, { size: PACKET })[0], 0x90);
      target.raw.expect(p.packet(0xff), 0xa0);
      assertOneOf(target, [old], "ABORT");
      for (const declared of [0, 1, 300, NEW.length - 1, NEW.length + 1]) {
        assert.is(target.raw.put("a.bin", NEW, { size: PACKET, declared }), 0xc0);
        assertOneOf(target, [old], `Length ${declared}`);
      }
    });

    if (store !== "folder") {
      test(`${kind}: full flash, at every size around the limit`, async () => {
        const codes = new Set();
        for (const declare of [true, false]) {
          for (const size of sweep(58, 6, kind + declare).map((step) => 1000 + step * 397)) {
            const target = await start(store, old, 16_384);
            const data = p.sample(size);
            const [first, ...rest] = p.putPackets("a.bin", data, {
              declared: declare ? size : null,
            });
            let code = target.raw.ask(first)[0];
            const atOnce = code !== 0x90;
            for (const packet of rest) if (code === 0x90) code = target.raw.ask(packet)[0];
            // The model's small volume is not the size that the store assumes of a Pico.
            if (declare && code === 0xe0 && store !== "littlefs")
              assert.ok(atOnce, `${size} bytes were refused late`);
            codes.add(code);
            assertOneOf(target, [code === 0xa0 ? data : old], `${size} bytes`);
          }
        }
        assert.equal([...codes], [0xa0, 0xe0]);
      });
    }

    if (store === "RAM" || store === "folder") continue;
    for (const [content, declared] of [
      [NEW, NEW.length],
      [NEW, null],
      [Buffer.alloc(0), 0],
    ]) {
      test(`${kind}, Length ${declared}: the power fails at every write, and again while recovering`, async () => {
        for (let write = 0, failed = true; failed; write++) {
          for (let second = write % STRIDE, again = true; again; second += STRIDE) {
            const target = await start(store, old);
            const { board } = target;
            board.losePowerAt(write);
            const code = target.raw.put("a.bin", content, { size: PACKET, declared });
            failed = !board.powered;
            assert.is(code, failed ? undefined : 0xa0);
            assert.ok(failed || write > 0, "the power never failed");
            board.losePowerAt(second);
            board.boot();
            again = !board.powered;
            board.losePowerAt(Infinity);
            if (again) board.boot();
            if (content.length)
              assert.not(
                target.names().some((name) => /obex[^=]|OBEX/.test(name)),
                "leftovers go at boot",
              );
            assertOneOf(
              target,
              failed ? [old, content] : [content],
              `writes ${write} and ${second}`,
            );
          }
        }
      });
    }
  }
}

for (const old of [undefined, OLD]) {
  test(`folder, ${old ? "overwrite" : "first write"}: the process dies, or the disk is full, at every call`, async () => {
    const calls = ["openSync", "writeSync", "fsyncSync", "renameSync", "rmSync"];
    const real = Object.fromEntries(calls.map((call) => [call, fs[call]]));
    for (const dies of [true, false]) {
      for (let fatal = 0, reached = true; reached; fatal++) {
        const target = await start("folder", old);
        let count = 0;
        for (const call of calls) {
          fs[call] = (...values) => {
            if (dies ? count++ >= fatal : count++ === fatal)
              throw Object.assign(new Error("No space"), { code: "ENOSPC" });
            return real[call](...values);
          };
        }
        const code = target.raw.put("a.bin", NEW, { size: PACKET });
        Object.assign(fs, real);
        reached = count > fatal;
        assert.is(code, reached ? 0xe0 : 0xa0);
        new FolderStore(target.root);
        assertOneOf(target, reached ? [old, NEW] : [NEW], `call ${fatal}`);
      }
    }
  });
}

test("a Length that cannot fit is refused on the first packet, even one without a body", async () => {
  for (const [name, fits, tooMuch] of [
    ["espruino", 20_000, 30_000],
    ["kaluma", 480_000, 500_000],
  ]) {
    const { raw } = await rig(name, {
      files: { other: p.sample(name === "kaluma" ? 20_000 : 1000) },
    });
    raw.browse().expect(p.packet(0x02, p.name("a.bin"), p.length(tooMuch)), 0xe0);
    assert.is(raw.put("a.bin", p.sample(fits)), 0xa0);
    raw.expect(p.packet(0x02, p.name("b.bin"), p.length(fits)), 0xe0);
  }
});

test("by default, the board's own program never sees a file in part", async () => {
  const { raw, board } = await rig("espruino", { code: library("obex.storage()") });
  const seen = () => board.evaluate('(require("Storage").read("a.bin") || "").length');
  const sizes = p
    .putPackets("a.bin", NEW, { size: PACKET })
    .map((packet) => (raw.ask(packet), seen()));
  assert.equal(sizes, [0, 0, NEW.length]);
});

test("a Puck.js can replace a 9 kB file again and again", async () => {
  const { raw } = await rig("espruino");
  for (let seed = 0; seed < 12; seed++) {
    assert.is(
      raw.browse().put("a.bin", p.sample(9000, seed), { declared: seed % 3 ? 9000 : null }),
      0xa0,
    );
    sameBytes(raw.get("a.bin"), p.sample(9000, seed));
  }
});

test.run();
