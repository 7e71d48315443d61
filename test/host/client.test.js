import { Readable } from "node:stream";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { Faults } from "tiny-obex";
import { isPortableName } from "../../dist/lib/host/disk/files.js";
import * as p from "../support/packets.js";
import { rejection, rig, sameBytes } from "../support/rig.js";

const DATA = p.sample(9000);

async function connected() {
  const { connect, time, board } = await rig("kaluma", { files: { a: DATA }, baud: 921600 });
  return { client: await connect(), time, board, drive: (promise) => time.drive(promise) };
}

test("bodies come from bytes, text, web streams and Node's, and calls take turns", async () => {
  const { client, drive, board } = await connected();
  const pieces = [DATA.subarray(0, 5), Buffer.alloc(0), DATA.subarray(5)];
  const webStream = new ReadableStream({
    pull: (controller) => (pieces.length ? controller.enqueue(pieces.shift()) : controller.close()),
  });
  await drive(
    Promise.all([
      client.put("node", Readable.from([...pieces])),
      client.put("web", webStream, { length: 9000 }),
      client.put("text", "é"),
    ]),
  );
  for (const name of ["node", "web"]) sameBytes(board.files().get(name), DATA);
  sameBytes(board.files().get("text"), "é");
});

test("a Blob, an ArrayBuffer and any typed array are sent whole, as they were at the call", async () => {
  const { client, drive, board } = await connected();
  const { buffer } = Uint8Array.of(9, 9, 1, 2, 3, 4, 9, 9);
  const bodies = [
    new Uint16Array(buffer, 2, 2),
    new DataView(buffer, 2, 4),
    buffer.slice(2, 6),
    new Float32Array(buffer.slice(2, 6)),
    new Blob([buffer.slice(2, 3), buffer.slice(3, 6)]),
    Readable.from([new Uint16Array(buffer.slice(2, 4)), buffer.slice(4, 6)]),
  ];
  const sent = Promise.all(bodies.map((body, index) => client.put(`f${index}`, body)));
  new Uint8Array(buffer).fill(0);
  await drive(sent);
  bodies.forEach((_, index) => sameBytes(board.files().get(`f${index}`), [1, 2, 3, 4]));
  await drive(client.put("empty", new Blob([])));
  sameBytes(board.files().get("empty"), "");
});

test("what is no body, or has not its given length, is a usage error and stores nothing", async () => {
  const { client, drive, board } = await connected();
  const pieces = (...texts) => Readable.from(texts.map((text) => Buffer.from(text)));
  for (const [body, length] of [
    [undefined],
    [null],
    [7],
    [[1, 2]],
    [{ length: 2 }],
    [Readable.from([7])],
    ["abc", 2],
    ["abc", 4],
    [pieces("abc"), 2],
    [pieces("ab", "c"), 2],
    [pieces("ab"), 3],
  ])
    assert.is((await rejection(drive(client.put("b", body, { length })))).code, Faults.USAGE);
  assert.equal(board.rawNames(), ["a"]);
});

test("a destination that ends in a slash is a folder", async () => {
  const { client, drive, board } = await connected();
  assert.is((await rejection(drive(client.move("a", "x/")))).code, 0xc4);
  await drive(client.cd("x/..", { create: true }));
  await drive(client.move("a", "x/"));
  assert.equal([...board.files().keys()].sort(), ["x", "x/a"]);
});

test("a stream that fails stores nothing", async () => {
  const { client, drive, board } = await connected();
  const failing = (async function* () {
    yield DATA;
    throw new Error("unplugged");
  })();
  assert.is((await rejection(drive(client.put("b", failing)))).message, "unplugged");
  assert.equal(board.rawNames(), ["a"]);
});

test("a download stream fetches no faster than it is read, and cancelling it aborts", async () => {
  const { client, drive, time, board } = await connected();
  const reader = client.getStream("a").getReader();
  await drive(reader.read());
  time.advance(1000);
  assert.ok(board.uart.bytesToHost < 3200);
  await drive(reader.cancel());
  assert.is(board.openFiles, 0);
  sameBytes(await drive(new Response(client.getStream("a")).arrayBuffer()), DATA);
  assert.is((await rejection(drive(client.getStream("none").getReader().read()))).code, 0xc4);
});

test("an AbortSignal ends a call with its reason, even if the board is gone", async () => {
  const { client, drive, board } = await connected();
  for (const before of [() => {}, () => board.powerOff()]) {
    const abort = new AbortController();
    const onProgress = (bytes) => bytes > 2000 && (before(), abort.abort("enough"));
    assert.is(
      await rejection(drive(client.put("b", DATA, { signal: abort.signal, onProgress }))),
      "enough",
    );
  }
  board.boot();
  assert.is(
    (await rejection(drive(client.list({ signal: AbortSignal.abort() })))).name,
    "AbortError",
  );
  assert.equal(
    (await drive(client.list())).map(({ name }) => name),
    ["a"],
  );
});

test("after a lost link it connects again, in the same folder", async () => {
  const { client, drive, board } = await connected();
  await drive(client.cd("x/./y/../z", { create: true }));
  board.uart.faults.cutAfter = 3000;
  await drive(client.put("b", DATA));
  sameBytes(board.files().get("x/z/b"), DATA);
  await drive(client.close());
  assert.match((await rejection(client.list())).message, /closed/);
});

test("Windows' devices, streams and aliases are not names", () => {
  for (const name of ["NUL", "con.txt", "a:b", "a.", "a ", "PROGRA~1"])
    assert.equal([isPortableName(name, "win32"), isPortableName(name, "linux")], [false, true]);
  assert.ok(isPortableName("console.txt", "win32"));
});

test("a console that echoes is no OBEX server, and no refusal either", async () => {
  const { connect } = await rig("espruino", {
    code: 'Serial1.on("data", function (d) { Serial1.write(d); });',
  });
  const { code, message } = await rejection(connect());
  assert.equal(
    [code, message],
    [Faults.PROTOCOL, "The peer's reply is not valid OBEX. Check that OBEX is running on it"],
  );
});

test.run();
