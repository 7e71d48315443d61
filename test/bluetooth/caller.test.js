// The board pushes to a phone.

import { test } from "uvu";
import * as assert from "uvu/assert";
import { connectTo, push, streamOfBytes } from "tiny-obex";
import * as p from "../support/packets.js";
import { inSweeps, BOARDS, rejection, sameBytes } from "../support/rig.js";
import { bytes } from "./h4.js";
import { answerSearch, LINUX_RECORDS, receiveObject } from "./receiver.js";
import { boardRig, hostRig } from "./rig.js";

const DATA = p.sample(20_000);

/** Starts a push. What its callback gets goes into the array that is returned. */
function pushTo({ host, controller, time }, phone) {
  const outcomes = [];
  controller.inRange = [phone];
  connectTo(host, phone.address.toLowerCase(), (error, transport) => {
    if (error) return outcomes.push(error.message);
    push(transport, [{ name: "a.bin", body: streamOfBytes(DATA) }], (failure) => {
      transport.close();
      outcomes.push(failure?.message ?? "pushed");
    });
  });
  time.runUntil(() => phone.linked, 20_000);
  return outcomes;
}

async function receiveAll(world, phone, { piece, ...terms } = {}) {
  const outcomes = pushTo(world, phone);
  await answerSearch(phone, LINUX_RECORDS, piece);
  sameBytes((await receiveObject(await phone.acceptInbox(terms))).body, DATA);
  world.time.advance(100);
  assert.equal([outcomes, phone.linked], [["pushed"], false]);
  world.assertClean();
}

for (const [buffers, options] of [
  [
    { aclSize: 1021, aclCount: 8 },
    { frameSize: 666, credits: 7 },
  ],
  [
    { aclSize: 27, aclCount: 2 },
    { frameSize: 127, credits: 1, piece: 9 },
  ],
]) {
  test(`a push with ${JSON.stringify({ ...buffers, ...options })}, twice on one key`, async () => {
    const world = hostRig({ buffers, inbox: false });
    await receiveAll(world, world.phone, options);
    await receiveAll(world, world.phone, options);
    assert.is(world.phone.pairings, 1);
  });
}

test("the inbox works before and after a push, and a call starts the RFCOMM session itself", async () => {
  const world = hostRig();
  const { phone } = world;
  assert.is(await phone.share("a", "1"), 0xa0);
  await receiveAll(world, phone);
  assert.is(await phone.share("b", "2"), 0xa0);
  pushTo(world, phone);
  assert.is(await phone.request(3), 4);
});

test("a phone that has forgotten the board is paired again, here by PIN", async () => {
  const world = hostRig({ inbox: false, pin: "4711" });
  const phone = world.newPhone({ pin: "4711" });
  await receiveAll(world, phone);
  phone.key = undefined;
  await receiveAll(world, phone);
  assert.is(phone.pairings, 2);
});

const FAILURES = {
  "has no inbox": ({ phone }) => answerSearch(phone, bytes("3500")),
  "Bad SDP data": ({ phone }) => answerSearch(phone, LINUX_RECORDS.subarray(0, 20)),
  "Pairing failed": ({ phone, controller }) => {
    controller.simplePairing = false;
    return answerSearch(phone, LINUX_RECORDS);
  },
  "The peer does not answer": () => {},
  "The link was lost (HCI status 0x08)": ({ controller }) => controller.disconnect(0x08),
  "controller reports a fault": ({ controller }) => controller.event(0x10, 1),
  async "The peer closed the channel"({ phone }) {
    await answerSearch(phone, LINUX_RECORDS);
    const channel = await phone.accept(3);
    await channel.next();
    channel.send(bytes("031f0136"));
  },
  async "The link was lost"({ phone }) {
    await answerSearch(phone, LINUX_RECORDS);
    await (await phone.acceptInbox()).next();
    await phone.hangUp();
  },
};

for (const [words, misbehave] of Object.entries(FAILURES)) {
  test(`a push ends once with "${words}", and the next works`, async () => {
    const world = hostRig({ inbox: false });
    const outcomes = pushTo(world, world.phone);
    await misbehave(world);
    world.time.advance(130_000);
    assert.equal([outcomes.length, world.phone.linked], [1, false]);
    assert.ok(outcomes[0].includes(words), outcomes[0]);
    world.controller.simplePairing = true;
    await receiveAll(world, world.phone);
  });
}

test("a bad address, an absent phone, a busy link and a dead controller each get their words", async () => {
  const { host, phone, controller, time } = hostRig();
  const attempt = () =>
    rejection(
      time.drive(new Promise((_resolve, reject) => connectTo(host, "02:00:00:00:00:01", reject))),
    );
  for (const address of ["", "02-00-00-00-00-01", "02:00:00:00:00:0G", 7]) {
    assert.throws(() => connectTo(host, address, assert.unreachable), /Write a Bluetooth address/);
  }
  assert.is((await attempt()).message, "No connection to 02:00:00:00:00:01 (HCI status 0x04)");
  await phone.connect();
  assert.match((await attempt()).message, "busy with another device");
  controller.dead = true;
  time.advance(20_000);
  assert.match((await attempt()).message, "is not running");
});

test("whenWritable waits for the peer's credits, so a stream of packets is not dropped", async () => {
  const { host, phone, controller, time, errors, assertClean } = hostRig();
  const packet = p.packet(0x02, p.sample(1021));
  let left = 10;
  controller.inRange = [phone];
  connectTo(host, phone.address, function stream(_error, transport) {
    transport.write(packet, packet.length);
    if (--left) transport.whenWritable(() => stream(undefined, transport));
  });
  time.runUntil(() => phone.linked);
  await answerSearch(phone, LINUX_RECORDS);
  const port = await phone.acceptInbox({ credits: 0 });
  time.advance(1000);
  assert.is(left, 9);
  port.grant(1);
  time.advance(1000);
  assert.equal([port.packets, errors], [Array(10).fill(packet), []]);
  assertClean();
});

test("a transport that has been closed cannot touch the next peer's link", async () => {
  const { host, phone, controller, time, assertClean } = hostRig();
  let old;
  controller.inRange = [phone];
  connectTo(host, phone.address, (_error, transport) => (old = transport));
  time.runUntil(() => phone.linked);
  await answerSearch(phone, LINUX_RECORDS);
  await phone.acceptInbox();
  old.close();
  time.advance(100);
  const port = await phone.connect();
  old.write(p.packet(0xd0), 3);
  old.close();
  assert.is(await port.put("a", "1"), 0xa0);
  assertClean();
});

for (const name of BOARDS) {
  inSweeps(test)(`${name}: the push example`, async () => {
    const { newPhone, controller, time, printed, assertClean } = await boardRig(name, {
      entry: `examples/${name}/bluetooth-push.js`,
      startUp: 0,
    });
    const phone = newPhone({ address: "00:1A:7D:DA:71:13" });
    controller.inRange = [phone];
    time.runUntil(() => phone.linked, 5000);
    await answerSearch(phone, LINUX_RECORDS);
    const { name: fileName, body } = await receiveObject(await phone.acceptInbox());
    time.advance(100);
    assert.equal([fileName, printed, phone.linked], ["reading.txt", ["pushed"], false]);
    assert.match(String(body), /^[\d.]+\n$/);
    assertClean();
  });
}

test.run();
