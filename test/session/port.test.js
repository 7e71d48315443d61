// One session hears a port at a time.

import { PassThrough, Duplex } from "node:stream";
import { test } from "uvu";
import * as assert from "uvu/assert";
import {
  ClientSession,
  Faults,
  fileServices,
  MemoryStore,
  ObexClient,
  push,
  ServerSession,
  streamOfBytes,
  streamTransport,
} from "tiny-obex/node";
import { VirtualTime } from "tiny-obex/sim";
import * as p from "../support/packets.js";
import { finish, joined, rejection } from "../support/rig.js";

const objects = (name) => [{ name, body: streamOfBytes(p.sample(3000)) }];

function serve(transport) {
  const received = [];
  const onReceived = (name) => received.push(name);
  new ServerSession(transport, fileServices(new MemoryStore(1e6)), { onReceived });
  return received;
}

function streams() {
  const [there, back] = [new PassThrough(), new PassThrough()];
  const end = (readable, writable) => streamTransport(Duplex.from({ readable, writable }));
  return [end(back, there), end(there, back)];
}

test("a second client is refused at once, at any moment, and the first goes on", () => {
  for (const [moment, after] of [0, 1, 2, 3, 5, 8].entries()) {
    const time = new VirtualTime();
    const link = joined(time);
    const slow = {
      ...link.server,
      write: (...all) => time.after(1, () => link.server.write(...all)),
    };
    const received = serve(slow);
    const ends = [];
    push(link.client, objects("a"), (error) => ends.push(error));
    time.advance(after / 2);
    const start = time.now();
    const { error } = finish(time, (done) => push(link.client, objects("b"), done));
    assert.equal(
      [error.code, error.message, time.now() - start],
      [Faults.USAGE, "Another client is using this port", 0],
      `moment ${moment}`,
    );
    time.advance(1000);
    assert.equal([ends, received], [[undefined], ["a"]]);
  }
});

test("a client may begin in the callback of the last, and idle ones take turns", () => {
  const time = new VirtualTime();
  const link = joined(time);
  const received = serve(link.server);
  finish(time, (done) =>
    push(link.client, objects("a"), () => push(link.client, objects("b"), done)),
  );
  const clients = [new ClientSession(link.client), new ClientSession(link.client)];
  for (const [at, name] of ["c", "d", "e"].entries())
    finish(time, (done) => clients[at % 2].put({ name }, streamOfBytes(p.sample(9)), done));
  assert.equal(received, ["a", "b", "c", "d", "e"]);
});

test("closing a client that was refused leaves the port to the one at work", () => {
  const time = new VirtualTime();
  let closings = 0;
  const link = joined(time, { close: () => closings++ });
  const received = serve(link.server);
  const { error } = finish(time, (done) => {
    push(link.client, objects("a"), done);
    new ClientSession(link.client).close();
  });
  assert.equal([error, closings, received], [undefined, 0, ["a"]]);
});

test("on a stream, a client borrows a server's port and gives it back", async () => {
  const ends = streams();
  const received = ends.map(serve);
  for (const [at, name] of ["a", "b", "c"].entries())
    assert.not(await new Promise((done) => push(ends[at % 2], objects(name), done)));
  assert.equal(received, [["b"], ["a", "c"]]);
});

test("a second ObexClient on a busy transport is refused", async () => {
  const [near, far] = streams();
  const received = serve(far);
  const client = await ObexClient.connect(near);
  let second;
  const onProgress = () => (second ??= rejection(ObexClient.connect(near)));
  await client.put("a", p.sample(200_000), { onProgress });
  assert.match((await second).message, "Another client is using this port");
  await client.close();
  assert.equal(received, ["a"]);
});

test.run();
