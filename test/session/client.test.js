import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import {
  changeFolder,
  checkedClient,
  ClientSession,
  connectToFolders,
  Faults,
  fileServices,
  HeaderSet,
  InputStream,
  listFolder,
  makeFolder,
  MemoryStore,
  passwordClient,
  ServerSession,
  srmClient,
  streamOfBytes,
} from "tiny-obex/node";
import { VirtualTime } from "tiny-obex/sim";
import { reply } from "../support/arbitraries.js";
import * as p from "../support/packets.js";
import {
  collector,
  demoText,
  finish,
  fuzz,
  openEnd,
  recording,
  sameBytes,
} from "../support/rig.js";

const CONNECTED = "a0000c100000ffcb00000007";

/** A client whose server gives these replies in turn. */
function scripted(replies, options) {
  const time = new VirtualTime();
  const { transport, far } = openEnd(time);
  const waiting = replies.map((one) => (typeof one === "string" ? p.hex(one) : one));
  far.onPacket = () => waiting.length && far.write(waiting.shift());
  const client = new ClientSession(transport, options);
  const run = (start) => finish(time, start);
  const put = (data, request) =>
    run((done) =>
      client.put({ name: "a", length: data.length, ...request }, streamOfBytes(data), done),
    );
  const get = (sink = collector()) => ({
    sink,
    ...run((done) => client.get({ name: "a" }, () => sink, done)),
  });
  return {
    client,
    time,
    far,
    sent: far.sent,
    run,
    put,
    get,
    connect: () => run((done) => client.connect({}, done)),
  };
}

test("it sends Connection ID first in each packet, terminators, one body for each packet, each packet in one write", () => {
  const { connect, put, sent } = scripted([CONNECTED, "900003", "900003", "a00003"]);
  connect();
  assert.is(put(demoText(300), { type: "text/plain" }).error, undefined);
  assert.equal(sent.map(p.toHex), [
    "80000710000400",
    "020022cb00000007" + "01000700610000" + "42000e746578742f706c61696e00" + "c30000012c",
    "0200ffcb00000007" + "4800f7" + p.toHex(demoText(244)),
    "820043cb00000007" + "49003b" + p.toHex(demoText(300).subarray(244)),
  ]);
});

test("its File Transfer requests are obexftp's, byte for byte, but for the repeated ID", () => {
  const operations = {
    "obexftp-get": (client, done) => client.get({ name: "demo.txt" }, collector, done),
    "obexftp-list": (client, done) => listFolder(client, () => {}, done),
    "obexftp-delete": (client, done) => client.remove({ name: "demo.txt" }, done),
    "obexftp-mkdir": (client, done) => makeFolder(client, "docs", done),
  };
  for (const [name, operation] of Object.entries(operations)) {
    const { requests, replies } = recording(name);
    const { client, run, sent } = scripted(replies);
    for (const step of [connectToFolders, operation, (_, done) => client.disconnect(done)])
      assert.is(run((done) => step(client, done)).error, undefined, name);
    const identified = (request) => (request === "830003" ? "830008cb00000001" : request);
    assert.equal(sent.map(p.toHex), requests.map(p.toHex).map(identified));
  }
});

test("Android's recorded File Transfer server: its repeated Connection ID and empty End-of-Body", () => {
  const { client, run, put, get } = scripted(recording("android-ftp").replies);
  const entries = [];
  const outcomes = [
    run((done) => connectToFolders(client, done)),
    run((done) => makeFolder(client, "docs", done)),
    put(demoText(600)),
    run((done) => listFolder(client, ({ name }) => entries.push(name), done)),
    get(),
  ];
  assert.equal(
    [outcomes.map(({ error }) => error), entries],
    [Array(5).fill(undefined), ["note.txt"]],
  );
  sameBytes(outcomes[4].sink.data, demoText(600));
});

test("Android's recorded inbox takes, declines and gives", () => {
  for (const [name, size, code] of [
    ["android-opp-ascii", 12],
    ["android-opp-255", 600],
    ["android-opp-declined", 600, 0xc3],
    ["android-opp-error-midway", 2000, 0xcd],
  ]) {
    const { connect, put, run, client } = scripted(recording(name).replies);
    assert.equal(
      [
        connect().error,
        put(demoText(size)).error?.code,
        run((done) => client.disconnect(done)).error,
      ],
      [undefined, code, undefined],
      name,
    );
  }
  const { connect, get } = scripted(recording("android-get").replies);
  connect();
  sameBytes(get().sink.data, demoText(600));
});

test("Success in the middle of a PUT does not end it", () => {
  const { put, sent } = scripted(["a00003", "a00003", "a00003"]);
  assert.is(put(demoText(300)).error, undefined);
  sameBytes(p.bodyOf(sent), demoText(300));
});

test("a GET may end in Body, as obexftpd's does, or have no body at all", () => {
  const { get } = scripted([recording("obexftpd-get").replies[1], "a00003"]);
  sameBytes(get().sink.data, demoText(600));
  assert.equal(
    [get().sink].map(({ state, data }) => [state, data.length]),
    [["committed", 0]],
  );
});

test("a short CONNECT refusal, and any unknown code, are clean failures", () => {
  const codes = ["c3", "ee", "a6", "55", "8f", "02", "05"];
  const { connect, put } = scripted([...codes.map((code) => code + "0003"), "550003"]);
  assert.equal(
    [connect(), ...codes.slice(1).map(() => put(demoText(5))), connect()].map(
      ({ error }) => error.code,
    ),
    // An echo, or text in answer to CONNECT, is no response at all.
    [0xc3, 0xee, 0xa6, 0x55, 0x8f, Faults.PROTOCOL, Faults.PROTOCOL, Faults.PROTOCOL],
  );
});

test("headers spread over packets, and one that fits none is an error before anything is sent", () => {
  const { put, sent } = scripted(["900003", "900003", "a00003"]);
  assert.match(put(demoText(1), { name: "n".repeat(130) }).error.message, /too long/);
  assert.equal(sent, []);
  assert.not(
    put(demoText(1), {
      name: "n".repeat(120),
      headers: new HeaderSet().setHeader(0x70, new Uint8Array(200)),
    }).error,
  );
  assert.equal(
    sent.map((packet) => p.headersOf(packet).map(([id]) => id)),
    [[0x01, 0xc3], [0x70], [0x49]],
  );
});

test("a GET whose body and Length differ commits nothing", () => {
  for (const length of [1, 3]) {
    const { error, sink } = scripted([p.packet(0xa0, p.length(length), p.endOfBody("ab"))]).get();
    assert.equal([error.message, sink.state], ["Body and Length differ", "aborted"]);
  }
});

test("a source that fails or ends early, and a sink that fails, lead to ABORT", () => {
  const short = scripted(["900003", "a00003"]);
  assert.match(short.put(demoText(5), { length: 6 }).error.message, /ended early/);
  assert.is(p.toHex(short.sent.at(-1)), "ff0003");
  const full = scripted([p.packet(0x90, p.body("a")), "a00003"]);
  const { error, sink } = full.get(collector({ write: () => assert.unreachable("disk full") }));
  assert.equal(
    [error.message, sink.state, p.toHex(full.sent.at(-1))],
    ["disk full", "aborted", "ff0003"],
  );
});

test("abort waits for its turn, closes the source once, and yields to a finished operation", () => {
  const { client, run, sent } = scripted(["900003", "a00003", "a00003"]);
  let closes = 0;
  const endless = Object.assign(new InputStream(), { readByte: () => 1, close: () => closes++ });
  const aborting = (start) => run((done) => (start(done), client.abort()));
  assert.is(
    aborting((done) => client.put({ name: "a" }, endless, done)).error.code,
    Faults.ABORTED,
  );
  assert.equal([sent.map((packet) => packet[0]), closes], [[0x02, 0xff], 1]);
  assert.is(aborting((done) => client.remove({ name: "a" }, done)).error, undefined);
});

test("after a timeout, a late reply cannot pass for the next operation's", () => {
  const { put, connect, far, time } = scripted([], { timeout: 1000 });
  assert.is(put(demoText(5)).error.code, Faults.TIMEOUT);
  assert.match(put(demoText(5)).error.message, /connect again/);
  time.after(10, () => far.write(p.hex("900003 a00003" + CONNECTED)));
  assert.is(connect().reply.getHeader(0xcb), 7);
});

test("a lost link and a second operation at once are reported, and their bodies closed", () => {
  const { client, far, time } = scripted([]);
  const bodies = [streamOfBytes(demoText(5)), streamOfBytes(demoText(5))];
  const codes = [];
  for (const body of bodies) client.put({}, body, (error) => codes.push(error.code));
  far.close();
  time.advance(1);
  assert.equal(codes, [Faults.USAGE, Faults.LINK_LOST]);
  for (const body of bodies) assert.throws(() => body.read(), /closed/);
});

test("a source with nothing yet is waited for", () => {
  const { client, run, sent, time } = scripted(["900003", "900003", "a00003"]);
  const values = [];
  const source = Object.assign(new InputStream(), {
    readByte: () =>
      values[0] === InputStream.END ? values[0] : (values.shift() ?? InputStream.NOTHING_YET),
  });
  time.after(100, () => (values.push(65), source.onReadable()));
  time.after(200, () => (values.push(66, -1), source.onReadable()));
  assert.not(run((done) => client.put({}, source, done)).error);
  assert.equal(sent.map(p.toHex), ["020003", "02000748000441", "82000749000442"]);
});

test("two ends joined by plain function calls carry a megabyte", () => {
  const time = new VirtualTime();
  const receivers = [];
  const end = (index) => ({
    after: (milliseconds, callback) => time.after(milliseconds, callback),
    listen: (onData) => (receivers[index] = onData),
    write: (bytes, length) => receivers[1 - index](bytes.subarray(0, length)),
  });
  new ServerSession(end(0), fileServices(new MemoryStore(2e6)));
  const client = new ClientSession(end(1));
  const [data, sink] = [p.sample(1e6), collector()];
  finish(time, (done) => connectToFolders(client, done));
  finish(time, (done) => client.put({ name: "a" }, streamOfBytes(data), done));
  finish(time, (done) => client.get({ name: "a" }, () => sink, done));
  sameBytes(sink.data, data);
});

test("whatever a server sends, each operation ends exactly once and nothing escapes", () => {
  const PARTS = [
    () => [],
    () => [srmClient()],
    () => [checkedClient(), srmClient(), passwordClient({ password: "x", mutual: true })],
  ];
  const property = fc.property(
    fc.array(reply, { maxLength: 20, size: "max" }),
    fc.nat(2),
    (replies, parts) => {
      const { client, run, put, get, connect } = scripted(
        replies.map((bytes) => Buffer.from(bytes)),
        { timeout: 3000, parts: PARTS[parts]() },
      );
      const fetched = (connect(), get());
      assert.is(fetched.sink.state === "committed", !fetched.error);
      const outcomes = [
        fetched,
        put(demoText(600)),
        connect(),
        run((done) => listFolder(client, () => {}, done)),
        run((done) => changeFolder(client, "..", done)),
      ];
      for (const { error } of outcomes) assert.ok(!error || error.code > 0, error?.stack);
    },
  );
  fc.assert(property, fuzz(1000));
});

test.run();
