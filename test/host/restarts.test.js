// Success means that this file, whole, is stored under this name.

import fs from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import {
  checkedServer,
  downloadTo,
  Faults,
  fileSource,
  ObexClient,
  passwordServer,
  srmServer,
} from "tiny-obex/node";
import { VirtualTime } from "tiny-obex/sim";
import { fixtureText } from "../released/fixtures.js";
import * as p from "../support/packets.js";
import { fuzz, rejection, rig, sameBytes, tempFolder } from "../support/rig.js";
import { folderServer, folderWith, scripted, tapped, tree } from "./support.js";

const DATA = p.sample(5000);
const MODES = {
  plain: { checked: false, srm: false },
  checked: { checked: "required" },
  "plain with a password": { checked: false, srm: false, password: "pw" },
  "checked with a password": { checked: "required", password: "pw" },
};

async function onBoard(name, time, files, options) {
  const { board } = await rig(name, { time, files, baud: 921600, storage: 200_000, ...options });
  return {
    powerOff: () => board.powerOff(),
    boot: () => board.boot(),
    cut() {
      const { faults, bytesToBoard, bytesToHost } = board.uart;
      Object.assign(faults, { cutAfter: bytesToBoard + bytesToHost + 5, cutMs: 800 });
    },
    transport: () => board.uart.transport(),
    files: () => new Map([...board.files()].filter(([, content]) => content)),
    write(path, content) {
      if (!board.powered || !content) return board.setFile(path, content);
      // As the board's own program would, under a file that is open.
      const call = name === "kaluma" ? 'require("fs").writeFile' : 'require("Storage").write';
      board.evaluate(
        `${call}("${name === "kaluma" ? "/" : ""}${path}", new Uint8Array([${[...content]}]))`,
      );
    },
  };
}

function onDesktop(time, files, { password, maxPacket }) {
  const root = folderWith(files);
  const parts = () => [checkedServer(), ...(password ? [passwordServer(password)] : [])];
  const visible = (path) => !path.includes(".obex") && fs.statSync(join(root, path)).isFile();
  return {
    ...folderServer(time, root, () => ({ parts: parts(), maxPacket })),
    files: () =>
      new Map(
        tree(root)
          .filter(visible)
          .map((path) => [path, fs.readFileSync(join(root, path))]),
      ),
    write: (path, content) => fs.writeFileSync(join(root, path), content),
    root,
  };
}

/** A server with "up.bin" and "down.bin" in the client's current folder. */
async function stack(kind, mode, settings = {}) {
  const time = new VirtualTime();
  const at = kind === "espruino" ? "" : "in/";
  const files = { ...(at && { in: null }), [at + "up.bin"]: "old", [at + "down.bin"]: DATA };
  const options = { checked: true, password: mode.password, maxPacket: settings.maxPacket ?? 1024 };
  const server =
    kind === "folder" ? onDesktop(time, files, options) : await onBoard(kind, time, {}, options);
  if (kind !== "folder")
    for (const [path, content] of Object.entries(files))
      server.write(path, content && Buffer.from(content));
  const all = { time, at, server, drive: (promise) => time.drive(promise), onWrite() {} };
  const transport = tapped(server.transport(), (packet) => all.onWrite(packet));
  all.client = await all.drive(ObexClient.connect(transport, { ...mode, ...settings }));
  await all.drive(all.client.cd(at));
  all.restart = (down) => (server.powerOff(), time.after(down, () => server.boot()));
  /** Runs `action` when the client writes its `count`th packet from now. */
  all.atPacket = (count, action) => (all.onWrite = (packet) => !--count && action(packet));
  return all;
}

for (const kind of ["espruino", "kaluma", "folder"]) {
  for (const [modeName, mode] of Object.entries(MODES)) {
    test(`${kind}, ${modeName}: a restart at any packet is survived, in the same folder`, async () => {
      let retries = 0;
      const all = await stack(kind, mode, { stallTimeout: 1000, onRetry: () => retries++ });
      const { client, drive, server, at } = all;
      let restarts = 0;
      // Back before the packet comes, in the middle of it, and long after it.
      for (const down of [0, 4, 700]) {
        for (const packet of [1, 2, 4]) {
          const data = p.sample(2500, ++restarts);
          all.atPacket(packet, () => all.restart(down));
          await drive(client.put("up.bin", data));
          sameBytes(server.files().get(at + "up.bin"), data);
          all.atPacket(packet, () => all.restart(down));
          sameBytes(await drive(client.get("down.bin")), DATA);
        }
      }
      assert.ok(retries >= 2 * restarts, `${retries} retries`);
      assert.equal([...server.files().keys()].sort(), [at + "down.bin", at + "up.bin"]);
    });
  }
}

const CHANGES = {
  same: (old, seed) => p.sample(old.length, seed),
  longer: (old, seed) => p.sample(old.length + 700, seed),
  shorter: (old, seed) => p.sample(Math.max(old.length - 700, 1), seed),
  grown: (old, seed) => Buffer.concat([old, p.sample(300, seed)]),
};

const events = fc.array(
  fc.record({
    /** Packets since the last event, and milliseconds after that packet. */
    gap: fc.integer({ min: 1, max: 4 }),
    delay: fc.integer({ min: 0, max: 14 }),
    what: fc.constantFrom("restart", "restart", "cut", "rewrite", "rewrite"),
    down: fc.constantFrom(0, 3, 400, 4000),
    change: fc.constantFrom("same", ...Object.keys(CHANGES)),
  }),
  { maxLength: 8, size: "max" },
);

for (const kind of ["espruino", "kaluma", "folder"]) {
  test(`${kind}: no restarts, cuts and rewrites make a false success`, async () => {
    const seen = { restart: 0, cut: 0, rewrite: 0, succeeded: 0, failed: 0 };
    // Five packets either way. The desktop reads a file in blocks of 64 KiB, so it needs several.
    const [size, maxPacket] = kind === "folder" ? [140_000, 32768] : [5000, undefined];
    const first = p.sample(size, 2);
    const property = async (mode, pushing, script) => {
      const all = await stack(kind, mode, {
        maxPacket,
        retries: 40,
        stallTimeout: 1000,
        connectTimeout: 3000,
      });
      const { client, server, time, at } = all;
      const here = tempFolder();
      const local = join(here, "local");
      const versions = [first];
      server.write(at + "down.bin", first);
      // A Pico hears nothing while it erases flash.
      time.advance(1000);
      fs.writeFileSync(local, pushing ? versions[0] : "old");
      let rewritten = false;

      function happen({ what, down, change }) {
        seen[what]++;
        if (what === "restart") return all.restart(down);
        if (what === "cut") return server.cut();
        versions.push(CHANGES[change](versions.at(-1), versions.length + 10));
        rewritten ||= change !== "grown" || (!pushing && kind !== "folder");
        if (pushing) fs.writeFileSync(local, versions.at(-1));
        else server.write(at + "down.bin", versions.at(-1));
      }
      const arm = ([event, ...rest]) =>
        event &&
        all.atPacket(event.gap, () => (time.after(event.delay, () => happen(event)), arm(rest)));
      arm(script);

      const transfer = pushing
        ? client.put("up.bin", fileSource(local))
        : downloadTo(local, true, (download) => client.getInto("down.bin", download));
      const error = await all.drive(transfer).then(
        () => {},
        (error) => error,
      );
      seen[error ? "failed" : "succeeded"]++;
      // What a board has promised must also be there after its next start.
      server.boot();
      const result = Buffer.from(
        pushing ? server.files().get(at + "up.bin") : fs.readFileSync(local),
      );
      const whole = versions.some((version) => version.equals(result));
      assert.ok(whole || (error && String(result) === "old"), "one whole version, or the old file");
      assert.ok(!error || rewritten, `only a rewrite may fail it: ${error?.message}`);
      assert.equal([...server.files().keys()].sort(), [at + "down.bin", at + "up.bin"]);
      assert.equal(tree(here), ["local"]);
      server.powerOff();
    };
    const modes = fc.constantFrom(...Object.values(MODES));
    await fc.assert(fc.asyncProperty(modes, fc.boolean(), events, property), {
      ...fuzz(160),
      examples: [
        // The second restart falls into the client's question about the first.
        [
          MODES.plain,
          false,
          [
            { gap: 1, delay: 0, what: "restart", down: 3 },
            { gap: 1, delay: 2, what: "restart", down: 0 },
          ],
        ],
        [MODES.checked, true, [{ gap: 3, delay: 0, what: "cut" }]],
        [MODES.plain, true, [{ gap: 2, delay: 0, what: "rewrite", change: "same" }]],
        [MODES.checked, false, [{ gap: 2, delay: 0, what: "rewrite", change: "same" }]],
      ],
      includeErrorInReport: true,
    });
    for (const [what, count] of Object.entries(seen)) assert.ok(count, `nothing was ${what}`);
  });
}

test("a restart while packets flow without answers is survived too", async () => {
  const data = p.sample(30_000);
  for (const down of [0, 3, 700]) {
    const [time, root] = [new VirtualTime(), folderWith({})];
    const line = { flowControlled: true, whenWritable: (go) => time.after(7, go) };
    const server = folderServer(time, root, () => ({ parts: [srmServer()] }), line);
    let [retries, gets] = [0, 0];
    const transport = tapped(server.transport(), ([opcode]) => (gets += opcode === 0x83));
    const client = await time.drive(ObexClient.connect(transport, { onRetry: () => retries++ }));
    const restartSoon = () =>
      time.after(100, () => (server.powerOff(), time.after(down, server.boot)));
    restartSoon();
    await time.drive(client.put("a", data));
    restartSoon();
    sameBytes(await time.drive(client.get("a")), data);
    assert.equal([tree(root), retries, gets < 10], [["a"], 2, true]);
  }
});

test("a local file that is rewritten while it is sent fails, and one that grows is sent as it was", async () => {
  const big = p.sample(70_000);
  for (const mode of [MODES.plain, MODES.checked]) {
    for (const [name, change] of Object.entries(CHANGES)) {
      const all = await stack("folder", mode);
      const local = join(folderWith({ a: big }), "a");
      all.atPacket(3, () => fs.writeFileSync(local, change(big, 5)));
      const sending = all.drive(all.client.put("up.bin", fileSource(local)));
      if (name === "grown") await sending;
      else assert.match((await rejection(sending)).message, "changed while it was being read");
      sameBytes(all.server.files().get("in/up.bin"), name === "grown" ? big : "old");
    }
  }
});

test("a source that was rewritten longer before it is opened is not sent cut short", async () => {
  const { client, drive, server } = await stack("folder", MODES.checked);
  const local = join(folderWith({ a: "short" }), "a");
  const source = fileSource(local);
  fs.writeFileSync(local, DATA);
  await drive(client.put("up.bin", source));
  sameBytes(server.files().get("in/up.bin"), DATA);
  assert.is(source.length, DATA.length);
});

test("after a restart at rest, even a delete and a stream are sent again", async () => {
  const { client, drive, server } = await stack("folder", MODES["plain with a password"]);
  server.boot();
  await drive(client.remove("down.bin"));
  server.boot();
  await drive(client.put("up.bin", Readable.from([DATA])));
  assert.equal([...server.files()], [["in/up.bin", DATA]]);
});

test("what cannot be repeated fails with its cause, and the next call works", async () => {
  for (const mode of [MODES.plain, MODES.checked]) {
    const all = await stack("folder", mode, { timeout: 5000 });
    const { client, drive, server, time } = all;
    all.atPacket(3, () => all.restart(0));
    const stream = await rejection(drive(client.put("up.bin", Readable.from([DATA]))));
    assert.match(stream.message, "has restarted");
    await drive(client.list());
    // Done, but the answer is lost with the power.
    all.atPacket(1, () => time.after(7, () => all.restart(100)));
    const { message } = await rejection(drive(client.remove("down.bin")));
    assert.match(message, /has restarted. It may have been done/);
    assert.equal([...server.files()], [["in/up.bin", Buffer.from("old")]]);
  }
});

test("if the folder has gone with the restart, nothing is stored elsewhere, and cd leads out", async () => {
  const { client, drive, server } = await stack("folder", MODES.plain);
  fs.rmSync(join(server.root, "in"), { recursive: true });
  server.boot();
  assert.match((await rejection(drive(client.put("a", "1")))).message, "/in is no longer there");
  assert.equal(tree(server.root), []);
  await drive(client.cd("/"));
  await drive(client.put("a", "1"));
  assert.equal(tree(server.root), ["a"]);
});

test("a peer that stays away, or restarts for ever, is given up after the retries", async () => {
  let retries = 0;
  const all = await stack("folder", MODES.plain, { retries: 2, onRetry: () => retries++ });
  all.onWrite = ([opcode]) => opcode === 0x82 && all.restart(0);
  assert.is((await rejection(all.drive(all.client.put("up.bin", DATA)))).code, 0xd3);
  all.server.powerOff();
  const { code, message } = await rejection(all.drive(all.client.list()));
  assert.equal([code, retries], [Faults.TIMEOUT, 4]);
  assert.match(message, /lost power, or be out of memory/);
});

test("the release's firmware is sent the file again too", async () => {
  const settings = 'var OBEX_SETTINGS={tx:"D28",rx:"D29",password:"pw",card:"x"};';
  const code = settings + fixtureText("espruino-uart.txt");
  for (const [checked, down] of [false, "required"].flatMap((mode) => [
    [mode, 0],
    [mode, 4],
    [mode, 700],
  ])) {
    const time = new VirtualTime();
    const board = await onBoard("espruino", time, {}, { code });
    let packets = 0;
    // Twice in a row, after which the store has nothing left that tells of a cut PUT.
    const restart = () => (board.boot(), board.powerOff(), time.after(down, () => board.boot()));
    const transport = tapped(board.transport(), () => ++packets === 5 && restart());
    const options = { checked, srm: false, password: "pw", stallTimeout: 1000 };
    const client = await time.drive(ObexClient.connect(transport, options));
    await time.drive(client.put("a.bin", DATA));
    assert.equal([[...board.files().keys()], packets > 12], [["a.bin"], true]);
    sameBytes(board.files().get("a.bin"), DATA);
  }
});

test("a server that takes a PUT's tail for a new file is shown whose tail it is", async () => {
  // As the release does: it checks a Connection ID only where a packet has one.
  let [restarted, packets] = [false, 0];
  const { connect, drive, peer } = scripted({
    quirk({ opcode, id }) {
      restarted = opcode !== 0x80 && (restarted || ++packets === 2);
      return restarted && id ? p.packet(0xd3) : undefined;
    },
  });
  await drive((await connect()).put("a", "new"));
  assert.equal(
    peer.requests.map(({ opcode }) => opcode),
    [0x80, 0x02, 0x82, 0x80, 0x02, 0x82],
  );
});

test.run();
