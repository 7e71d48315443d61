// An error names its real cause and the way out.

import { test } from "uvu";
import * as assert from "uvu/assert";
import { Faults, fileServices, MemoryStore, ObexClient, ServerSession } from "tiny-obex/node";
import { VirtualTime } from "tiny-obex/sim";
import * as p from "../support/packets.js";
import { joined, rejection, rig, sameBytes } from "../support/rig.js";
import { folderServer, folderWith, scripted, tapped } from "./support.js";

const DATA = p.sample(5000);

/** Each row is a call, its code, and what its message says. */
async function expectCauses(time, client, rows) {
  for (const [call, code, words] of rows) {
    const error = await rejection(time.drive(call(client)));
    assert.is(error.code, code, `${call}: ${error.message}`);
    assert.match(error.message, words);
    assert.not.match(error.message, /baud|--checked/);
    await time.drive(client.cd(client.browsing ? "/" : ""));
  }
}

test("Espruino: code, folders, the length of a name, and room", async () => {
  const { connect, time } = await rig("espruino", { files: { "a.txt": "1", "log.csv\x01": "1" } });
  const code = /code is protected.*`allow`/;
  const create = { create: true };
  await expectCauses(time, await connect(), [
    [(c) => c.put("app.js", "1"), 0xc3, code],
    [(c) => c.put("locale", "1"), 0xc3, code],
    [(c) => c.put("setting.json", "1"), 0xc3, code],
    [(c) => c.get(".bootcde"), 0xc3, code],
    [(c) => c.put("log.csv", "1"), 0xc9, "A log of the board's own"],
    [(c) => c.move("a.txt", "a.js"), 0xc3, code],
    [(c) => c.cd("logs", create), 0xd1, "no folders"],
    [(c) => c.cd("x".repeat(40), create), 0xce, "no folders"],
    [(c) => c.put("é".repeat(13) + ".txt", "1"), 0xce, /at most 28 bytes.* has 30/],
    [(c) => c.put("c:a.txt", "1"), 0xc3, "drive"],
    [(c) => c.put("b.bin", p.sample(50_000)), 0xe0, /full: [\d,]+ bytes are free.* has 50,000/],
  ]);
});

test("an Espruino inbox: code, and that it is an inbox", async () => {
  const { connect, time } = await rig("espruino", { firmware: "inbox" });
  await expectCauses(time, await connect(), [
    [(c) => c.put("app.js", "1"), 0xc3, /If it is an Espruino board, code is protected/],
    [(c) => c.list(), 0xd1, "inbox only"],
    [(c) => c.cd("a", { create: true }), 0xd1, "An inbox has no folders"],
  ]);
});

test("a folder: depth, names, and what is in the way", async () => {
  const time = new VirtualTime();
  const root = folderWith({ file: "1", other: "2", "full/a": "1" });
  const server = folderServer(time, root, () => ({ maxSize: 100 }));
  const create = { create: true };
  await expectCauses(time, await time.drive(ObexClient.connect(server.transport())), [
    [(c) => c.cd("a/b/c/d/e/f/g/h/i", create), 0xce, /^Folders go at most 8 deep/],
    [(c) => c.put("n".repeat(256), "1"), 0xce, /at most 255 bytes/],
    [(c) => c.cd("file", create), 0xc9, "A file of that name is in the way"],
    [(c) => c.put("full", "1"), 0xc9, "A folder of that name"],
    [(c) => c.move("file", "other"), 0xc9, "The destination exists"],
    [(c) => c.remove("full"), 0xcc, "not empty"],
    [(c) => c.cd("none"), 0xc4, 'folder "none" was not found'],
    [(c) => c.put("a\\b", "1"), 0xc3, "backslash"],
    [(c) => c.put(".obex1", "1"), 0xc3, "kept for the peer's own use"],
    [(c) => c.put("big", DATA), 0xcd, "larger than the peer takes"],
  ]);
});

test("a read-only peer is not said to protect code, and a failing one may be out of memory", async () => {
  for (const [options, code, words] of [
    [{ readOnly: true }, 0xc3, /^Not allowed: .*read-only/],
    [{ accept: () => new Array(-1) }, 0xd0, "out of memory"],
  ]) {
    const time = new VirtualTime();
    const link = joined(time);
    new ServerSession(link.server, fileServices(new MemoryStore(100)), options);
    const client = await time.drive(ObexClient.connect(link.client));
    await expectCauses(time, client, [[(c) => c.put("app.js", "1"), code, words]]);
  }
});

test("the baud rate is named only for a serial line on which nothing has worked yet", async () => {
  const silent = () => scripted({ quirk: () => null });
  assert.match((await rejection(silent().connect({ serial: true }))).message, "baud rate");
  assert.not.match((await rejection(silent().connect())).message, "baud");
  const { connect, board, time } = await rig("kaluma");
  const client = await connect({ serial: true, retries: 0, timeout: 3000 });
  board.powerOff();
  assert.match((await rejection(time.drive(client.list()))).message, /^[^.]*lost power[^.]*$/);
});

test("a dropped byte on a plain line is told within seconds, is not retried, and needs --checked", async () => {
  // The request's first packet, one in the middle, and its last.
  for (const [packet, seconds] of [
    [1, 20],
    [3, 8],
    [6, 20],
  ]) {
    const { board, time } = await rig("kaluma", { baud: 115200 });
    let left = Infinity;
    const transport = tapped(board.uart.transport(), (bytes) => !--left && bytes.subarray(0, -1));
    const options = { checked: false, serial: true, timeout: 60_000, stallTimeout: 5000 };
    const client = await time.drive(ObexClient.connect(transport, options));
    left = packet;
    const { code, message } = await rejection(time.drive(client.put("a", DATA)));
    assert.equal([code, board.files().size], [Faults.TIMEOUT, 0]);
    assert.match(message, /a byte was lost.*--checked/);
    assert.not.match(message, "baud");
    assert.ok(time.now() < seconds * 1000, `${time.now()} ms of simulated time`);
    await time.drive(client.put("a", DATA));
  }
});

test("a damaged header on a plain line needs --checked too", async () => {
  const { board, time } = await rig("kaluma");
  const damage = (bytes) => bytes.length > 1000 && bytes.fill(0xff, bytes.indexOf(0x48) + 1, 12);
  const transport = tapped(board.uart.transport(), damage);
  const client = await time.drive(ObexClient.connect(transport, { checked: false }));
  assert.match((await rejection(time.drive(client.put("a", DATA)))).message, "--checked");
});

test("a slow line, and an inbox's user, are not taken for a lost byte", async () => {
  const options = { checked: false, timeout: 60_000, stallTimeout: 5000 };
  const { connect, board, time } = await rig("kaluma", { baud: 1200 });
  await time.drive((await connect(options)).put("a", DATA));
  sameBytes(board.files().get("a"), DATA);

  // Android asks its user when the body begins.
  const phone = scripted({ quirk: ({ opcode }) => (opcode === 0x82 ? null : undefined) });
  const client = await phone.connect({ ...options, service: "inbox" });
  phone.time.after(45_000, () => phone.far.write(p.packet(0xa0)));
  await phone.drive(client.put("a.txt", "1"));
  assert.ok(phone.time.now() >= 45_000);
});

test("a peer that answers after the timeout is said to be late", async () => {
  const { connect, board, time } = await rig("kaluma");
  const client = await connect({ checked: false, timeout: 2000 });
  board.stall(3000);
  assert.match((await rejection(time.drive(client.get("none")))).message, "too late");
});

test("a peer that is only slow is asked again with the whole timeout", async () => {
  for (const pause of [6000, 8000, 12_000]) {
    const { board, time } = await rig("kaluma");
    const transport = tapped(
      board.uart.transport(),
      ({ length }) => length > 1000 && board.stall(pause),
    );
    const options = { checked: false, stallTimeout: 5000 };
    await time.drive((await time.drive(ObexClient.connect(transport, options))).put("a", DATA));
    sameBytes(board.files().get("a"), DATA);
  }
});

test("a stream that gives nothing, or is not read, is not blamed on the peer", async () => {
  const { connect, time } = await rig("kaluma", { files: { a: DATA } });
  const client = await connect({ timeout: 2000 });
  const idle = new ReadableStream({ start: (controller) => controller.enqueue(DATA) });
  assert.match((await rejection(time.drive(client.put("b", idle)))).message, "stream gave nothing");
  assert.match(
    (await rejection(time.drive(client.getStream("a").getReader().closed))).message,
    "was not read",
  );
});

test.run();
