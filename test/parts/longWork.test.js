// A board at long work keeps its client waiting. Here each look at a file takes the model a while.

import { test } from "uvu";
import * as assert from "uvu/assert";
import { ObexClient } from "tiny-obex/node";
import { VirtualTime } from "tiny-obex/sim";
import { releasedClient } from "../released/fixtures.js";
import * as p from "../support/packets.js";
import { BOARDS, openEnd, rejection, rig, sameBytes } from "../support/rig.js";

const IMPATIENT = { timeout: 3000, stallTimeout: 2000, retries: 0 };

/** A board each of whose turns takes so many milliseconds. */
async function slowBoard(name, milliseconds, options) {
  const all = await rig(name, { checked: true, storage: 512 * 1024, ...options });
  const { board } = all;
  const turn = board.turn.bind(board);
  return {
    ...all,
    slowDown: () => (board.turn = (action) => [turn(action), board.stall(milliseconds)][0]),
  };
}

const manyFiles = (count, ending) =>
  Object.fromEntries(Array.from({ length: count }, (_, at) => [`file${at}${ending}`, "1"]));

for (const name of BOARDS) {
  test(`${name}: a fingerprint may take longer than every timeout of the client`, async () => {
    const data = p.sample(400_000);
    const { time, connect, slowDown } = await slowBoard(name, 300, { files: { "a.bin": data } });
    const client = await connect({ retries: 0 });
    slowDown();
    assert.is(await time.drive(client.matches("a.bin", data)), true);
    assert.ok(time.now() > 300_000, `it took only ${time.now()} ms`);
  });

  test(`${name}: after such a wait, a GET goes on or starts afresh, and an ABORT ends it`, async () => {
    const data = p.sample(60_000);
    const all = await slowBoard(name, 50, { files: { "a.bin": data, "b.bin": data } });
    const { time, board } = all;
    const client = await all.connect(IMPATIENT);
    all.slowDown();
    assert.is(await time.drive(client.matches("a.bin", Buffer.from(data).fill(1, 59_999))), false);
    const stop = new AbortController();
    time.after(2500, () => stop.abort());
    await rejection(time.drive(client.matches("a.bin", data, { signal: stop.signal })));
    sameBytes(await time.drive(client.get("b.bin")), data);
    const again = await all.connect({ ...IMPATIENT, retries: 3 });
    board.uart.faults.cutAfter = board.uart.bytesToBoard + board.uart.bytesToHost + 50_000;
    const before = board.uart.bytesToHost;
    sameBytes(await time.drive(again.get("a.bin")), data);
    assert.ok(board.uart.bytesToHost - before < 70_000, "it began again");
    assert.not(board.openFiles);
  });

  test(`${name}: so may a copy, which an ABORT ends without a trace`, async () => {
    const data = p.sample(100_000);
    const files = { "a.bin": data };
    const { time, board, connect, slowDown } = await slowBoard(name, 200, { files });
    const client = await connect(IMPATIENT);
    slowDown();
    const stop = new AbortController();
    time.after(5000, () => stop.abort());
    await rejection(time.drive(client.copy("a.bin", "b.bin", { signal: stop.signal })));
    assert.equal([...board.files().keys()], ["a.bin"]);
    const begin = time.now();
    await time.drive(client.copy("a.bin", "c.bin"));
    assert.ok(time.now() - begin > 30_000, `it took only ${time.now() - begin} ms`);
    sameBytes(board.files().get("c.bin"), data);
    assert.not(board.openFiles);
  });

  test(`${name}: a client that has not asked to hear of a slow copy gets one answer`, async () => {
    const data = p.sample(20_000);
    const { time, board, slowDown } = await slowBoard(name, 200, { files: { "a.bin": data } });
    slowDown();
    for (const [to, Client, checked] of [
      ["b.bin", ObexClient, false],
      ["c.bin", releasedClient("cef3c6a").ObexClient, true],
    ]) {
      const client = await time.drive(Client.connect(board.uart.transport(), { checked }));
      await time.drive(client.copy("a.bin", to));
      await time.drive(client.close());
      sameBytes(board.files().get(to), data);
    }
  });

  for (const [peer, Client, options] of [
    ["a checked client", ObexClient, {}],
    ["a plain client", ObexClient, { checked: false, srm: false }],
    ["a client with SRM", ObexClient, { checked: false }],
    ["the released client", releasedClient("cef3c6a").ObexClient, {}],
  ]) {
    test(`${name}: ${peer} gets a listing that is slow to fill a packet`, async () => {
      const files = manyFiles(40, ".txt");
      const { board, time, slowDown } = await slowBoard(name, 150, { files, maxPacket: 2048 });
      const connecting = Client.connect(board.uart.transport(), { ...IMPATIENT, ...options });
      const client = await time.drive(connecting);
      slowDown();
      const names = (await time.drive(client.list())).map((entry) => entry.name);
      assert.equal(names.sort(), Object.keys(files).sort());
    });
  }
}

test("a long run of hidden names takes several turns, and keeps the client waiting", async () => {
  const files = { ...manyFiles(400, ".js"), "z.txt": "1" };
  const { time, connect, slowDown } = await slowBoard("espruino", 200, { files });
  const client = await connect({ ...IMPATIENT, checked: false });
  slowDown();
  assert.equal(await time.drive(client.list()), [{ name: "z.txt", folder: false, size: 1 }]);
  assert.ok(time.now() > 10_000);
});

test("a count of the free space keeps a plain peer waiting, by Continue without a body", async () => {
  const { raw, slowDown } = await slowBoard("kaluma", 200, { files: manyFiles(60, ".txt") });
  raw.browse();
  slowDown();
  const replies = [raw.ask(p.packet(0x83, p.type("x-obex/capability")))];
  while (replies.at(-1)[0] === 0x90) replies.push(raw.ask(p.packet(0x83)));
  assert.is(p.toHex(replies[0]), "900003");
  assert.match(String(p.bodyOf(replies)), /<Free>\d+/);
});

test("a server that says it is at work, and gets no further, is given up", async () => {
  for (const summedAt of [() => 512, (count) => count * 512]) {
    const time = new VirtualTime();
    const { transport, far } = openEnd(time);
    far.onPacket = (request) => {
      const reply =
        request[0] === 0x80
          ? p.packet(0xa0, p.hex("10000400"))
          : p.packet(0x90, p.u32(0xf3, summedAt(far.sent.length)));
      time.after(1000, () => far.write(p.sealed(reply, request.at(-6))));
    };
    const client = await time.drive(ObexClient.connect(transport, IMPATIENT));
    await rejection(time.drive(client.matches("a.bin", p.sample(5000))));
    assert.ok(time.now() > 300_000 && time.now() < 330_000, `after ${time.now()} ms`);
  }
});

test.run();
