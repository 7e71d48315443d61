// A reply is read for what it says, and a peer cannot make the client work without end.

import { test } from "uvu";
import * as assert from "uvu/assert";
import { Faults } from "tiny-obex";
import * as p from "../support/packets.js";
import { rejection, sameBytes } from "../support/rig.js";
import { connected, listing, scripted } from "./support.js";

const refusingTarget = (code) => ({
  quirk: ({ target }) => (target ? p.packet(code, [0x10, 0, 4, 0]) : undefined),
});
const withoutWho = ({ opcode }) => (opcode === 0x80 ? connected() : undefined);

function* endless(piece) {
  for (let count = 0; ; count++) yield piece(count);
}

test("any code that is no success fails its own call with that code, and the next one works", async () => {
  let code;
  const { connect, drive, peer } = scripted({
    files: { good: "1" },
    quirk: ({ name }) => (name === "bad" ? p.packet(code) : undefined),
  });
  const client = await connect({ retries: 0 });
  for (code of [0x10, 0x20, 0x44, 0x7f, 0x91, 0xb0, 0xb4, 0xc2, 0xca, 0xd2, 0xe1, 0xef, 0xfe]) {
    for (const call of [
      () => client.get("bad"),
      () => client.put("bad", "1"),
      () => client.remove("bad"),
    ]) {
      const error = await rejection(drive(call()));
      assert.is(error.code, code);
      assert.match(error.message, `(0x${code.toString(16).toUpperCase()})`);
      sameBytes(await drive(client.get("good")), "1");
    }
  }
  assert.is(peer.requests.filter(({ opcode }) => opcode === 0x80).length, 1);
});

test("the client turns to the inbox if the peer says that it has no File Transfer, and says so", async () => {
  for (const code of [0xc4, 0xc6, 0xd1]) {
    let told = 0;
    const client = await scripted(refusingTarget(code)).connect({ onInbox: () => told++ });
    assert.equal([client.browsing, told], [false, 1]);
    const error = await rejection(scripted(refusingTarget(code)).connect({ service: "files" }));
    assert.match(error.message, "inbox only");
  }
});

test("a peer that is busy, broken or unwilling is not taken for an inbox", async () => {
  for (const code of [0xc0, 0xc1, 0xc3, 0xc8, 0xd0, 0xd3, 0xe1, 0xef]) {
    const { connect, peer } = scripted(refusingTarget(code));
    const error = await rejection(connect());
    assert.equal([error.code, peer.requests.every(({ target }) => target)], [code, true]);
    assert.not.match(error.message, "inbox only");
  }
});

test("a later CONNECT never changes the service", async () => {
  let gone = false;
  const { connect, drive, peer, far } = scripted({
    quirk: (request) => (gone ? refusingTarget(0xc6).quirk(request) : undefined),
  });
  const client = await connect();
  gone = true;
  far.close();
  assert.is((await rejection(drive(client.put("a", "1")))).code, 0xc6);
  assert.equal(peer.stored, {});
});

test("without Who a peer is asked for its listing, and is an inbox only if it has none", async () => {
  const lister = scripted({ quirk: withoutWho, list: () => listing('<file name="a"/>') });
  const client = await lister.connect({ service: "files" });
  assert.equal([client.browsing, (await lister.drive(client.list()))[0].name], [true, "a"]);

  let told = 0;
  const inbox = scripted({ quirk: withoutWho, list: () => undefined });
  const pusher = await inbox.connect({ onInbox: () => told++ });
  assert.match((await rejection(inbox.drive(pusher.list()))).message, "inbox only");
  assert.equal([pusher.browsing, told], [false, 1]);
});

test("a listing that cannot be read is not blamed on the line, nor fetched again", async () => {
  const { connect, drive, peer } = scripted({ list: () => "<folder-listing><file na" });
  const client = await connect({ serial: true });
  const { code, message } = await rejection(drive(client.list()));
  assert.equal([code, peer.requests.length], [Faults.PROTOCOL, 2]);
  assert.match(message, /^The folder listing/);
  assert.not.match(message, /baud|checked/);
});

test("a listing has at most 100,000 entries", async () => {
  let count = 100_000;
  const { connect, drive } = scripted({ list: () => listing('<file name="a"/>'.repeat(count)) });
  const client = await connect();
  assert.is((await drive(client.list())).length, count++);
  assert.match((await rejection(drive(client.list()))).message, "the limit is 100,000 entries");
});

test("a body without Length or end is cut off, also if the peer ignores ABORT", async () => {
  for (const onAbort of [undefined, null]) {
    const { connect, drive, peer } = scripted({
      files: { a: endless(() => "x".repeat(1000)) },
      quirk: ({ opcode }) => (opcode === 0xff ? onAbort : undefined),
    });
    const client = await connect();
    const error = await rejection(drive(client.get("a", { maxUndeclared: 5000 })));
    assert.match(error.message, "the limit is 5,000 bytes");
    assert.is(peer.requests.filter(({ opcode }) => opcode === 0x83).length, 6);
  }
});

test("a card without end is cut off at 16 MiB", async () => {
  const piece = Buffer.alloc(30_000);
  const { connect, drive } = scripted({ files: { "": endless(() => piece) } });
  const client = await connect();
  assert.match((await rejection(drive(client.pullCard()))).message, "the limit is 16 MiB");
});

test("a peer that says Continue for ever, with no body, is given up", async () => {
  const all = scripted({ quirk: ({ opcode }) => (opcode === 0x83 ? null : undefined) });
  const client = await all.connect();
  all.far.onPacket = () => all.time.after(1, () => all.far.write(p.packet(0x90)));
  assert.match((await rejection(all.drive(client.get("a")))).message, "gets no further");
  assert.ok(all.far.sent.length < 1500);
});

test("a device that talks for ever, but no OBEX, is given up", async () => {
  for (const sentence of ["$GPGGA,,,,,,0,00,,,M,,M,,*66\r\n", "\x90\0\x03"]) {
    const { connect, time, far } = scripted({ quirk: () => null });
    const talk = () => (far.write(Buffer.from(sentence, "latin1")), time.after(100, talk));
    time.after(100, talk);
    assert.match((await rejection(connect())).message, "Check that OBEX is running");
    assert.ok(time.now() < 40_000);
  }
});

test.run();
