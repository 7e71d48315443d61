// The server's options, and handlers that take their time.

import { test } from "uvu";
import * as assert from "uvu/assert";
import {
  fileServices,
  inboxService,
  InputStream,
  MemoryStore,
  obexError,
  OutgoingBody,
  ServerSession,
} from "tiny-obex";
import * as p from "../support/packets.js";
import { collector, rawServer, sameBytes } from "../support/rig.js";

const A = p.name("a");
const serve = (services, options, extra) =>
  rawServer((transport) => new ServerSession(transport, services, options), extra);

function withStore(options) {
  const store = new MemoryStore(10_000);
  return { store, ...serve(fileServices(store), options) };
}

test("read-only refuses each change, and still gives", () => {
  const { raw, store } = withStore({ readOnly: true });
  store.mkdir("d");
  assert.is(raw.put("a", "1"), 0xc3);
  raw.browse().expect(p.packet(0x82, p.name("d")), 0xc3);
  raw.expect(p.setPath(0, p.name("new")), 0xc4);
  raw.expect(p.packet(0x86, p.hex("9401"), p.name("d"), p.destName("e")), 0xc3);
  assert.equal(raw.list(), ["d"]);
});

test("the size limit holds with and without a Length", () => {
  const { raw } = withStore({ maxSize: 300 });
  raw.expect(p.packet(0x02, A, p.length(301)), 0xcd);
  assert.equal(
    [301, 300].map((size) => raw.put("a", p.sample(size), { declared: null, size: 255 })),
    [0xcd, 0xa0],
  );
  assert.equal(raw.browse().list(), ["a"]);
});

test("accept sees the offer, and onReceived the name that it was stored under", () => {
  const events = [];
  const accept = ({ name, type, length, headers }) => (
    events.push([name, type, length, headers.getHeader(0x05)]),
    name === "a"
  );
  const { raw } = withStore({ accept, onReceived: (...what) => events.push(what) });
  raw.put("a", "1");
  raw.expect(
    p.packet(0x82, A, p.type("x/y"), p.packet(0x05, p.utf16("note")), p.endOfBody("22")),
    0xa0,
  );
  assert.is(raw.put("b", "3"), 0xc3);
  assert.equal(events, [
    ["a", undefined, 1, null],
    ["a", 1],
    ["a", "x/y", undefined, "note"],
    ["a-1", 2],
    ["b", undefined, 1, null],
  ]);
});

test("the reply waits for a user's consent, which may come too late", () => {
  let answer;
  const { raw, store, time } = withStore({ accept: (_offer, later) => void (answer = later) });
  const offer = p.packet(0x82, A, p.endOfBody("1"));
  for (const [accepted, code] of [
    [false, 0xc3],
    [true, 0xa0],
  ]) {
    assert.is(raw.ask(offer, 20_000), undefined);
    answer(accepted);
    answer(true);
    assert.equal([raw.next()[0], raw.next(), !!store.stat("a")], [code, undefined, accepted]);
  }
  assert.is(raw.ask(offer, 40_000)[0], 0xc8);
  answer(true);
  raw.write(offer);
  time.advance(1000);
  raw.expect(p.connect(), 0xa0);
  answer(true);
  assert.equal(raw.browse().list(), ["a"]);
});

test("a body is a stream: the peer waits while it is unread, and for the commit", () => {
  let stream, commit;
  const { raw } = serve([
    { onPut: () => ({ write: (body) => (stream = body), commit: (done) => (commit = done) }) },
  ]);
  assert.is(raw.ask(p.packet(0x02, p.body("ab"))), undefined);
  assert.equal(
    [stream.read(), raw.next(), stream.read(), raw.next()[0]],
    [97, undefined, 98, 0x90],
  );
  assert.is(stream.read(), InputStream.NOTHING_YET);
  raw.ask(p.packet(0x82, p.endOfBody("c")));
  assert.equal([stream.read(), stream.read(), raw.next()], [99, -1, undefined]);
  commit();
  assert.is(raw.next()[0], 0xa0);
});

test("a sink may fail late, or close its stream", () => {
  let stream;
  const sinks = [];
  const { raw } = serve([
    { onPut: () => sinks[sinks.push(collector({ write: (body) => (stream = body) })) - 1] },
  ]);
  for (const [giveUp, code] of [
    [() => stream.drain(obexError(0xe0, "full")), 0xe0],
    [() => stream.close(), 0xc3],
  ]) {
    raw.ask(p.packet(0x02, A, p.body("ab")));
    giveUp();
    assert.equal([raw.next()[0], sinks.at(-1).state], [code, "aborted"]);
  }
});

test("input that overflows the ring behind a waiting packet gets one error", () => {
  const sink = collector({ write() {} });
  const { raw } = serve([{ onPut: () => sink }]);
  raw.write(Buffer.concat(p.putPackets("a", p.sample(5000))));
  assert.equal([raw.next()[0], raw.next(), sink.state], [0xc0, undefined, "aborted"]);
  raw.expect(p.connect(), 0xa0);
});

test("whatever a handler throws becomes a reply, and onError hears of it", () => {
  const thrown = [
    new TypeError("bug"),
    obexError(0xcf, "no"),
    Object.assign(new Error(), { code: "EIO" }),
    obexError(0xa0, "not a refusal"),
    null,
  ];
  const heard = [];
  const onPut = () => {
    throw thrown[heard.length];
  };
  const { raw } = serve([{ onPut }], { onError: (error) => heard.push(error) });
  assert.equal(
    thrown.map(() => raw.put("a", "1")),
    [0xd0, 0xcf, 0xd0, 0xd0, 0xd0],
  );
  assert.equal(heard, thrown);
});

test("a GET waits for its source, which is closed when the link goes", () => {
  const values = [];
  let closes = 0;
  const source = Object.assign(new InputStream(), {
    readByte: () => values.shift() ?? InputStream.NOTHING_YET,
    close: () => closes++,
  });
  const { raw, far } = serve([{ onGet: () => new OutgoingBody(source) }]);
  assert.is(raw.ask(p.packet(0x83, A)), undefined);
  values.push(65);
  source.onReadable();
  assert.is(p.toHex(raw.next()), "90000748000441");
  far.close();
  assert.is(closes, 1);
});

test("the transport's limits bound the packets", () => {
  const store = new MemoryStore(10_000);
  const { raw } = serve(
    fileServices(store),
    { maxPacket: 2000 },
    { maxReceivePacketSize: 600, maxTransmitPacketSize: 300 },
  );
  assert.is(raw.expect(p.connectToFolders(), 0xa0).readUInt16BE(5), 600);
  raw.put("a", p.sample(900), { size: 600 });
  assert.is(raw.expect(p.packet(0x83, A), 0x90).length, 300);
  assert.throws(() => serve([], { maxPacket: 254 }), /below 255/);
});

test("two sessions that receive one name at once both keep their file", () => {
  const store = new MemoryStore(10_000);
  const [one, two] = [0, 1].map(() => serve([inboxService(store)]).raw);
  one.expect(p.packet(0x02, A, p.body("one")), 0x90);
  two.put("a", "two");
  one.expect(p.packet(0x82), 0xa0);
  sameBytes(store.stat("a").pieces[0], "one");
  sameBytes(store.stat("a-1").pieces[0], "two");
});

test("an inbox takes a path by its last step, and accept sees that name", () => {
  const offered = [];
  const { raw } = withStore({ accept: ({ name }) => offered.push(name) > 0 });
  const names = ["./a.txt", "/home/kim/b.txt", "C:\\docs\\c.txt", "docs/", "docs/..", "x/.obex0"];
  assert.equal(
    names.map((name) => raw.put(name, "1")),
    [0xa0, 0xa0, 0xa0, 0xc3, 0xc3, 0xc3],
  );
  assert.equal(offered.slice(0, 3), ["a.txt", "b.txt", "c.txt"]);
  assert.equal(raw.browse().list(), ["a.txt", "b.txt", "c.txt"]);
  assert.is(raw.put("./d.txt", "1"), 0xc3, "File Transfer takes no paths");
});

test("a file in RAM that is replaced during a GET fails it; a file is in a new folder's way", () => {
  const store = new MemoryStore(10_000);
  const [reader, writer] = [0, 1].map(() => serve(fileServices(store)).raw.browse());
  writer.put("a", p.sample(2000));
  reader.expect(p.packet(0x83, A), 0x90);
  assert.is(writer.put("a", p.sample(2000, 2)), 0xa0);
  reader.expect(p.packet(0x83), 0xc9);
  reader.expect(p.setPath(0, A), 0xc9);
});

test("after a failure, a Type alone begins an object, as a phone's events have it", () => {
  const sink = collector();
  const { raw } = rawServer((link) => new ServerSession(link, [{ onPut: () => sink }]));
  raw.expect(p.packet(0x05), 0xd1);
  raw.expect(p.packet(0x82, p.endOfBody("tail")), 0xc0);
  raw.expect(p.packet(0x05), 0xd1);
  raw.expect(p.packet(0x82, p.type("x-bt/MAP-event-report"), p.endOfBody("event")), 0xa0);
  assert.is(String(sink.data), "event");
});

test("a store in RAM takes no bare tail after a restart", () => {
  const { raw } = withStore();
  raw.expect(p.packet(0x02, p.body("middle")), 0xc0);
  raw.expect(p.packet(0x82, p.endOfBody("tail")), 0xc0);
  assert.equal(raw.browse().list(), []);
});

test("preparations and deferred work take a turn for each step, and are cancelled at the end", () => {
  const events = [];
  const after = (count, name) => () => (events.push(name), --count <= 0);
  const work = { advance: after(2, "work"), cancel: () => events.push("cancel") };
  const { raw } = serve([
    { readyToPut: after(3, "ready"), onPut: collector, onAction: (_, defer) => defer(work) },
  ]);
  assert.is(raw.put("a", "1"), 0xa0);
  raw.expect(p.packet(0x86), 0xa0);
  assert.is(events.join(" "), "ready ready ready work work cancel");
});

test("a transport that cannot write, and a session closed from a handler, end the operation", () => {
  const sinks = [];
  let broken = false;
  const { raw, session } = rawServer((transport) => {
    const write = (...what) => (broken ? assert.unreachable("gone") : transport.write(...what));
    const onPut = ({ name }) =>
      sinks[sinks.push(collector(name === "b" && { write: () => session.close() })) - 1];
    return new ServerSession({ ...transport, write }, [{ onPut }]);
  });
  assert.is(raw.ask(p.packet(0x02, p.name("b"), p.body("1"))), undefined);
  broken = true;
  assert.is(raw.ask(p.packet(0x02, A, p.body("1"))), undefined);
  broken = false;
  assert.is(raw.put("c", "1"), 0xa0);
  assert.equal(
    sinks.map(({ state }) => state),
    ["aborted", "aborted", "committed"],
  );
});

test.run();
