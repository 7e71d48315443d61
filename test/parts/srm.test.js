import { test } from "uvu";
import * as assert from "uvu/assert";
import {
  ClientSession,
  connectToFolders,
  Faults,
  fileServices,
  MemoryStore,
  ServerSession,
  srmClient,
  srmServer,
  streamOfBytes,
} from "tiny-obex";
import { VirtualTime } from "tiny-obex/sim";
import * as p from "../support/packets.js";
import {
  BOARDS,
  collector,
  demoText,
  finish,
  joined,
  openEnd,
  rawServer,
  recording,
  rig,
  sameBytes,
} from "../support/rig.js";

const [SRM, WAIT] = [p.hex("9701"), p.hex("9801")];
const TEXT = demoText(2000);
const codes = (packets) => packets.map((packet) => packet[0].toString(16)).join(" ");

function server(options, extra) {
  const store = new MemoryStore(10_000);
  const all = rawServer(
    (transport) =>
      new ServerSession(transport, fileServices(store), { parts: [srmServer()], ...options }),
    extra,
  );
  /** Sends requests without waiting for any reply. */
  const stream = (requests) => {
    requests.forEach((request) => all.raw.write(request));
    all.time.advance(100);
    return all.raw.replies.splice(0);
  };
  return { ...all, store, stream };
}

test("recorded SRM clients get one Continue, with the grant, and one Success", () => {
  for (const name of [
    "android-opp-srm",
    "android-to-gobex-srm",
    "android-opp-srmp-wait",
    "gobex-put-srm",
  ]) {
    const { raw, stream } = server();
    const replies = stream(recording(name).requests);
    assert.equal([p.toHex(replies[1]), codes(replies.slice(2, 3))], ["9000059701", "a0"], name);
    sameBytes(raw.get(name[0] === "g" ? "l.txt" : "note.txt"), TEXT);
  }
});

test("Android's recorded ABORT and a refusal in SRM", () => {
  const aborted = server();
  assert.is(codes(aborted.stream(recording("android-opp-srm-abort").requests)), "a0 90 a0 a0");
  assert.equal(aborted.raw.list(), []);
  assert.is(
    codes(server({ accept: () => false }).stream(recording("android-opp-srm-declined").requests)),
    "a0 c3 a0",
  );
});

test("after an error, the rest of the PUT is swallowed with its final packet", () => {
  let written = 0;
  const sink = collector({
    inMemory: true,
    write: (body) => (++written < 3 ? body.drain() : body.drain({ code: 0xcd })),
  });
  const { raw, time } = rawServer(
    (transport) => new ServerSession(transport, [{ onPut: () => sink }], { parts: [srmServer()] }),
  );
  const { requests, replies } = recording("android-opp-srm-error-midway");
  raw.write(Buffer.concat(requests));
  time.advance(100);
  assert.equal(raw.replies.slice(1).map(p.toHex), replies.slice(1).map(p.toHex));
});

test("a GET flows for gobex, and at once for Android's non-final request", () => {
  for (const [name, file] of [
    ["gobex-get-srm", "demo.txt"],
    ["android-get-srm-deadlock", "m.txt"],
  ]) {
    const { raw, stream } = server();
    raw.put(file, TEXT);
    const [connected, ...replies] = stream(recording(name).requests);
    assert.equal(
      [p.headerOf(connected, 0x97, 7), p.toHex(p.headerOf(replies[0], 0x97))],
      [undefined, "01"],
    );
    assert.ok(replies.every(({ length }) => length <= 255));
    sameBytes(p.bodyOf(replies), TEXT);
  }
});

test("a client's wait lasts one packet, and the mode one operation", () => {
  const { raw, stream } = server();
  raw.put("a", TEXT);
  assert.is(codes(stream([p.packet(0x83, p.name("a"), SRM, WAIT)])), "90");
  assert.is(codes(stream([p.packet(0x83, WAIT)])), "90");
  assert.is(codes(stream([p.packet(0x83)])), "90 90 90 90 90 90 a0");
  assert.is(codes(stream([p.packet(0x83, p.name("a"))])), "90");
});

test("the server says wait until it has a sink that keeps up", () => {
  const { stream } = server({}, { flowControlled: true });
  const replies = [
    p.packet(0x02, SRM),
    p.packet(0x02, p.name("a"), p.body("1")),
    p.packet(0x02, p.body("2")),
    p.packet(0x82),
  ].map((request) => stream([request]).map(p.toHex).join());
  assert.equal(replies, ["90000797019801", "900003", "", "a00003"]);
});

test("it is not granted to a sink that may take its time", () => {
  const { raw } = rawServer(
    (transport) =>
      new ServerSession(transport, [{ onPut: () => collector() }], { parts: [srmServer()] }),
    { flowControlled: true },
  );
  assert.is(p.toHex(raw.ask(p.packet(0x02, SRM, p.body("1")))), "900003");
});

for (const name of BOARDS) {
  test(`${name}: never into flash over a bare UART, but out of it`, async () => {
    const { connect, time, board } = await rig(name, { srm: true, baud: 115200 });
    const client = await connect({ checked: false });
    await time.drive(client.put("a.bin", p.sample(9000)));
    const { bytesToBoard, bytesToHost } = board.uart;
    assert.is(bytesToHost, 31 + 10 * 3, "a reply for each packet");
    sameBytes(await time.drive(client.get("a.bin")), p.sample(9000));
    assert.is(board.uart.bytesToBoard - bytesToBoard, 27 + 8, "two requests");
  });
}

/** A client whose server sends `script[n]` after the client's packet n. */
function against(script, extra) {
  const time = new VirtualTime();
  const { transport, far } = openEnd(time, {
    whenWritable: (callback) => time.after(1, callback),
    ...extra,
  });
  let count = 0;
  far.onPacket = (packet) =>
    [script[count++] ?? script[packet[0].toString(16) + "h"] ?? []]
      .flat()
      .forEach((reply) => far.write(reply));
  const client = new ClientSession(transport, { parts: [srmClient()] });
  finish(time, (done) => client.connect({}, done));
  const put = () =>
    finish(time, (done) => client.put({ name: "a", length: 2000 }, streamOfBytes(TEXT), done));
  return { client, time, put, sent: far.sent };
}

test("the client streams to Android's and gobex's recorded servers, and obeys their waits", () => {
  for (const name of ["android-opp-srm", "gobex-put-srm", "android-opp-srmp-wait"]) {
    const replies = recording(name).replies;
    const waits = name.endsWith("wait") ? 2 : 0;
    const { put, sent } = against({ ...replies.slice(0, 2 + waits), "82h": replies[2 + waits] });
    assert.is(put().error, undefined, name);
    sameBytes(p.bodyOf(sent.slice(1)), TEXT);
  }
  const { replies } = recording("android-opp-srmp-wait");
  const stalled = against(replies.slice(0, 3));
  assert.equal([stalled.put().error.code, stalled.sent.length], [Faults.TIMEOUT, 4]);
});

test("an error in mid-stream stops the client, and its echoes reach no later operation", () => {
  const { replies } = recording("android-opp-srm-error-midway");
  const { put, sent, client, time } = against({
    0: replies[0],
    1: replies[1],
    3: [replies[2], replies[2]],
    ffh: p.packet(0xa0),
    "81h": p.packet(0xa0),
  });
  assert.is(put().error.code, 0xcd);
  assert.is(codes(sent), "80 2 2 2 ff");
  assert.not(finish(time, (done) => client.disconnect(done)).error);
  assert.is(against(recording("android-opp-srm-declined").replies).put().error.code, 0xc3);
});

test("a server that ignores it gets lock-step", () => {
  const { put, sent } = against({
    0: recording("gobex-srm-ignored").replies[0],
    "2h": p.packet(0x90),
    "82h": p.packet(0xa0),
  });
  assert.is(put().error, undefined);
  assert.is(
    sent.filter((packet) => p.headerOf(packet, 0x97, packet[0] === 0x80 ? 7 : 3)).length,
    1,
  );
});

test("the client takes gobex's and Android's recorded GET streams", () => {
  for (const [name, from, size] of [
    ["gobex-get-srm", 1, 2000],
    ["gobex-to-android-srm", 3, 600],
  ]) {
    const { replies } = recording(name);
    const { client, time, sent } = against([replies[0], replies[from], replies.slice(from + 1)]);
    const sink = collector({ inMemory: true });
    assert.not(finish(time, (done) => client.get({ name: "a" }, () => sink, done)).error);
    sameBytes(sink.data, demoText(size));
    assert.is(codes(sent), "80 83 83");
  }
});

function pair(extra) {
  const time = new VirtualTime();
  const link = joined(time, { whenWritable: (callback) => time.after(1, callback), ...extra });
  new ServerSession(link.server, fileServices(new MemoryStore(50_000)), { parts: [srmServer()] });
  const client = new ClientSession(link.client, { parts: [srmClient()] });
  finish(time, (done) => connectToFolders(client, done));
  finish(time, (done) =>
    client.put({ name: "a", length: 9000 }, streamOfBytes(p.sample(9000)), done),
  );
  return { time, client, requests: link.requests };
}

test("a slow sink makes the client say wait each time", () => {
  const { time, client, requests } = pair();
  const sink = collector();
  const write = sink.write;
  sink.write = (body) => time.after(50, () => write(body));
  requests.length = 0;
  assert.not(finish(time, (done) => client.get({ name: "a" }, () => sink, done)).error);
  sameBytes(sink.data, p.sample(9000));
  assert.ok(requests.length === 9 && requests.every((packet) => p.headerOf(packet, 0x98)));
});

test("an ABORT at any moment of a stream leaves both ends in step", () => {
  for (let moment = 0; moment < 12; moment += 0.5) {
    const { time, client } = pair();
    for (const start of [
      (done) => client.get({ name: "a" }, () => collector({ inMemory: true }), done),
      (done) => client.put({ name: "b", length: 9000 }, streamOfBytes(p.sample(9000)), done),
    ]) {
      time.after(moment, () => client.abort());
      const { error } = finish(time, start);
      assert.ok(!error || error.code === Faults.ABORTED);
      assert.is(
        finish(time, (done) => client.remove({ name: "none" }, done)).error?.code,
        0xc4,
        `at ${moment} ms`,
      );
      time.advance(20);
    }
  }
});

test.run();
