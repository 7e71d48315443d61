// Callbacks as people write them: async, arrows that return what they did last, and those that close.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import {
  checkedClient,
  checkedServer,
  ClientSession,
  Faults,
  fileServices,
  MemoryStore,
  obexError,
  OutgoingBody,
  ServerSession,
  streamOfBytes,
} from "tiny-obex/node";
import { VirtualTime } from "tiny-obex/sim";
import * as p from "../support/packets.js";
import { BOARDS, collector, finish, joined, rawServer, rig, tempFolder } from "../support/rig.js";

const [SUCCESS, FORBIDDEN, INTERNAL_ERROR] = [0xa0, 0xc3, 0xd0];
const OFFER = p.packet(0x82, p.name("a.txt"), p.endOfBody("1"));
const serve = (services, options) =>
  rawServer((transport) => new ServerSession(transport, services, options));

/** The reply's code, once promises and real timers have had their turn. */
async function codeFor(raw, packet) {
  const reply = raw.ask(packet, 10);
  await new Promise((resolve) => setTimeout(resolve, 5));
  return (reply ?? raw.next())?.[0];
}

test("accept decides at once by any value, or later in any way", async () => {
  const queue = [];
  const refuse = () => Promise.reject(obexError(0xcf, "No"));
  for (const [accept, code] of [
    [() => 1, SUCCESS],
    [() => ({}), SUCCESS],
    [(offer) => offer.name.length, SUCCESS],
    [(offer, answer) => (offer.name ? offer.name : answer(false)), SUCCESS],
    [(offer, answer) => (offer.name ? offer.name.match(/txt$/) : answer(false)), SUCCESS],
    [(offer, answer) => (offer.name ? offer.name.match(/exe$/) : answer(false)), FORBIDDEN],
    [() => 0, FORBIDDEN],
    [async () => true, SUCCESS],
    [async () => false, FORBIDDEN],
    [refuse, 0xcf],
    [() => Promise.reject(new Error("A fault")), INTERNAL_ERROR],
    [async (_, answer) => answer(true), SUCCESS],
    [async (_, answer) => setTimeout(() => answer(false)), FORBIDDEN],
    [(_, answer) => answer(Promise.resolve(false)), FORBIDDEN],
    [(_, answer) => Promise.resolve(false).then(answer), FORBIDDEN],
    [(_, answer) => setTimeout(() => answer(true)), SUCCESS],
    [(_, answer) => setTimeout(() => answer(false)), FORBIDDEN],
    [(_, answer) => queue.push(setTimeout(() => answer(false))), FORBIDDEN],
  ]) {
    const store = new MemoryStore(1000);
    const { raw } = serve(fileServices(store), { accept });
    assert.equal(
      [await codeFor(raw, OFFER), !!store.stat("a.txt")],
      [code, code === SUCCESS],
      String(accept),
    );
  }
});

for (const board of BOARDS) {
  test(`${board}: a timer's number is no consent, and a number given at once is`, async () => {
    const start =
      board === "espruino"
        ? 'var obex = require("obex"); obex.inbox(obex.uart(Serial1)'
        : 'import { inbox, uart } from "tiny-obex/kaluma"; inbox(uart(0, 115200)';
    for (const [accept, code] of [
      ["function (offer, answer) { return setTimeout(function () { answer(false); }, 9); }", 0xc3],
      ["function (offer) { return offer.name.length; }", SUCCESS],
    ]) {
      const entry = join(tempFolder(), "main.js");
      writeFileSync(entry, `${start}, { accept: ${accept} });`);
      const { raw } = await rig(board, { entry });
      raw.expect(OFFER, code);
    }
  });
}

test("the reply waits for an async handler, which may refuse", async () => {
  for (const [handler, packet] of [
    ["onConnect", p.connect()],
    ["onDelete", p.packet(0x82, p.name("a"))],
    ["onSetPath", p.setPath(0, p.name("a"))],
    ["onAction", p.packet(0x86, p.hex("9401"), p.name("a"), p.destName("b"))],
  ]) {
    const refusing = async () => Promise.reject(obexError(FORBIDDEN, "No"));
    assert.is(await codeFor(serve([{ [handler]: refusing }]).raw, packet), FORBIDDEN, handler);
    assert.is(await codeFor(serve([{ [handler]: async () => {} }]).raw, packet), SUCCESS, handler);
  }
});

test("a promise of a sink is no sink, even for an empty object", async () => {
  const { raw } = serve([{ onPut: async () => collector() }]);
  assert.is(await codeFor(raw, p.packet(0x82, p.name("a"), p.endOfBody())), INTERNAL_ERROR);
});

/**
 * Runs a PUT or a GET in which the `nth` callback on either end does `deed`. Returns the sinks and
 * sources that were opened, or nothing if there were fewer callbacks.
 */
function disturbed(verb, checked, nth, deed) {
  const time = new VirtualTime();
  const link = joined(time);
  const opened = [];
  let calls = 0;
  const tap = (result) => (calls++ === nth && deed(client, server), result);
  function open(methods) {
    const record = { ends: 0 };
    opened.push(record);
    return tap(methods(() => void record.ends++));
  }
  const sink = () =>
    open((end) => ({
      synchronous: true,
      write: (body) => tap(body).drain(),
      commit: (done) => (end(), done(), tap()),
      abort: end,
    }));
  const source = () =>
    open((end) => {
      const stream = streamOfBytes(p.sample(600));
      const read = stream.read.bind(stream);
      return Object.assign(stream, { read: (...place) => tap(read(...place)), close: end });
    });
  const service = { onPut: sink, onGet: () => new OutgoingBody(source(), 600) };
  const server = new ServerSession(link.server, [service], {
    accept: () => tap(true),
    onReceived: tap,
    parts: checked ? [checkedServer()] : [],
  });
  const client = new ClientSession(link.client, {
    maxPacket: 255,
    parts: checked ? [checkedClient()] : [],
  });
  finish(time, (done) => client.connect({}, done));
  const request = { name: "a", onProgress: tap };
  finish(time, (done) =>
    verb === "put"
      ? client.put({ ...request, length: 600 }, source(), done)
      : client.get(request, sink, done),
  );
  // For as long as a server keeps an interrupted PUT.
  time.advance(400_000);
  return calls > nth && opened;
}

const ignore = () => {};
for (const [title, deed] of Object.entries({
  "the server's close()": (_, server) => server.close(),
  "the client's close()": (client) => client.close(),
  "abort()": (client) => client.abort(),
  "a new request": (client) => client.remove({ name: "b" }, ignore),
  "close() and a new request": (client) => (client.close(), client.connect({}, ignore)),
})) {
  test(`${title} from any callback ends each sink and source exactly once`, () => {
    for (const verb of ["put", "get"]) {
      for (const checked of [false, true]) {
        let nth = 0;
        for (let opened; (opened = disturbed(verb, checked, nth, deed)); nth++) {
          assert.equal(
            opened.map(({ ends }) => ends),
            opened.map(() => 1),
            `${verb}, checked: ${checked}, callback ${nth}`,
          );
        }
        assert.ok(nth > 8);
      }
    }
  });
}

test("the server's close() aborts a PUT that could be resumed, at once", () => {
  const time = new VirtualTime();
  const link = joined(time);
  const sink = collector({ synchronous: true });
  const server = new ServerSession(link.server, [{ onPut: () => sink }], {
    parts: [checkedServer()],
  });
  const client = new ClientSession(link.client, { maxPacket: 255, parts: [checkedClient()] });
  finish(time, (done) => client.connect({}, done));
  const onProgress = (sent) => sent > 300 && (server.close(), client.close());
  const { error } = finish(time, (done) =>
    client.put({ name: "a", length: 900, onProgress }, streamOfBytes(p.sample(900)), done),
  );
  assert.equal([error.code, sink.state], [Faults.LINK_LOST, "aborted"]);
});

test.run();
