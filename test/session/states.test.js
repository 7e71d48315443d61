// The machines make the transitions of states.ts: all of them, and no others.

import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import {
  checkedClient,
  checkedServer,
  ClientSession,
  connectToFolders,
  fileServices,
  MemoryStore,
  passwordClient,
  passwordServer,
  ServerSession,
  srmClient,
  srmServer,
  streamOfBytes,
} from "tiny-obex/node";
import { VirtualTime } from "tiny-obex/sim";
import { CLIENT_TRANSITIONS, SERVER_TRANSITIONS } from "../../dist/lib/src/session/states.js";
import * as p from "../support/packets.js";
import { collector, finish, fuzz, joined, sameBytes } from "../support/rig.js";

function watch({ machine }, seen) {
  let { state } = machine;
  const set = (next) => (next !== state && seen.add(`${state}>${next}`), (state = next));
  Object.defineProperty(machine, "state", { get: () => state, set });
}

const DATA = p.sample(700);
const later = (time, action) => (value) => time.after(1, () => action(value));
const slowSink = (time) => ({
  write: later(time, (body) => body.drain()),
  commit: later(time, (done) => done()),
});
const OPERATIONS = [
  (client, done) => connectToFolders(client, done),
  (client, done) => client.connect({}, done),
  (client, done) => client.put({ name: "a", length: 700 }, streamOfBytes(DATA), done),
  (client, done) => client.get({ name: "a" }, collector, done),
  (client, done) =>
    client.get({ name: "a", have: streamOfBytes(p.sample(99, 7)) }, collector, done),
  (client, done, time) => client.get({ name: "a" }, () => slowSink(time), done),
  (client, done) => client.remove({ name: "none" }, done),
  (client, done) => client.disconnect(done),
];
const MISHAPS = [
  () => {},
  (client) => client.abort(),
  (client, server) => (client.close(), server.close()),
];

test("every transition is in the tables, and each row of them is made", () => {
  const [server, client] = [new Set(), new Set()];
  const step = fc.tuple(fc.constantFrom(...OPERATIONS), fc.constantFrom(...MISHAPS), fc.nat(12));
  const property = fc.property(fc.array(step, { minLength: 8 }), fc.nat(2), (steps, parts) => {
    const time = new VirtualTime();
    const link = joined(time, { whenWritable: (callback) => time.after(1, callback) });
    const near = new ClientSession(link.client, {
      maxPacket: 255,
      parts: [[], [srmClient()], [checkedClient()]][parts],
    });
    const far = new ServerSession(link.server, fileServices(new MemoryStore(1e5)), {
      accept: (_, answer) => later(time, answer)(true),
      parts: [checkedServer(), srmServer()],
    });
    watch(near, client);
    watch(far, server);
    for (const [operation, mishap, moment] of steps) {
      time.after(moment / 2, () => mishap(near, far));
      finish(time, (done) => operation(near, done, time));
      time.advance(10);
    }
  });
  fc.assert(property, { ...fuzz(300), numRuns: Math.max(fuzz(300).numRuns, 100) });
  for (const [seen, table] of [
    [server, SERVER_TRANSITIONS],
    [client, CLIENT_TRANSITIONS],
  ]) {
    const rows = table.map(([from, event, to]) => [event, from.map((one) => `${one}>${to}`)]);
    const allowed = rows.flatMap(([, ways]) => ways);
    assert.equal(
      [...seen].filter((way) => !allowed.includes(way)),
      [],
    );
    assert.equal(
      rows.filter(([, ways]) => !ways.some((way) => seen.has(way))),
      [],
    );
  }
});

test("parts work in any order, beside a function of the program's own", () => {
  const given = [];
  const own = (session) => given.push(session);
  for (const order of [
    [0, 1, 2, 3],
    [3, 2, 1, 0],
    [2, 0, 3, 1],
  ]) {
    const time = new VirtualTime();
    const link = joined(time);
    const ordered = (...parts) => order.map((index) => parts[index]);
    const server = new ServerSession(link.server, fileServices(new MemoryStore(1e4)), {
      parts: ordered(checkedServer(), srmServer(), passwordServer("x"), own),
    });
    const client = new ClientSession(link.client, {
      parts: ordered(checkedClient({ required: true }), srmClient(), passwordClient("x"), own),
    });
    const sink = collector();
    for (const operation of [OPERATIONS[0], OPERATIONS[2]])
      assert.is(finish(time, (done) => operation(client, done)).error, undefined);
    finish(time, (done) => client.get({ name: "a" }, () => sink, done));
    sameBytes(sink.data, DATA);
    assert.ok(given.at(-2) === server && given.at(-1) === client);
  }
});

test.run();
