// What the host tells of itself, its search for devices, and rare events on a link.

import { test } from "uvu";
import * as assert from "uvu/assert";
import { BluetoothHost, bonds, connectToPhoneBook, discover, offer } from "tiny-obex";
import { outcome, valueOf, withHandset } from "../phone/rig.js";
import * as p from "../support/packets.js";
import { rejection } from "../support/rig.js";
import { be16, bytes, le16, wireAddress } from "./h4.js";
import { hostRig } from "./rig.js";

const count = (controller, opcode) => controller.commands.filter((one) => one === opcode).length;

function keyFile() {
  const file = { load: () => file.text, save: (saved) => (file.text = saved) };
  return file;
}

function callPhone({ time, host, handset }) {
  return outcome(time, (done) => connectToPhoneBook(host, done, { address: handset.address }));
}

test("the Class of Device and the link policy are a choice, and outlast a restart", () => {
  for (const [options, deviceClass, policy] of [
    [{}, 0x100100, 5],
    [{ deviceClass: "hands-free" }, 0x100408, 5],
    [{ deviceClass: 0x000704, linkPolicy: 0 }, 0x000704, 0],
  ]) {
    const { controller, time, errors } = hostRig(options);
    time.advance(20_000);
    controller.restart();
    time.advance(20_000);
    assert.equal([controller.inquire().deviceClass, controller.linkPolicy], [deviceClass, policy]);
    assert.equal(errors, ["The Bluetooth controller has restarted"]);
  }
  const { uart } = hostRig();
  for (const options of [{ deviceClass: "watch" }, { deviceClass: 2 ** 24 }, { linkPolicy: 8 }])
    assert.throws(() => new BluetoothHost(uart, options), /A device class is|A link policy is/);
});

test("SDP tells of several services, each until it is withdrawn", async () => {
  const { host, phone, assertClean } = hostRig();
  const attributes = { 0x0316: [0x08, 2], 0x0315: [0x08, 0] };
  const offers = [0x1132, 0x1133, 0x1106].map((service) =>
    offer(host, { service, name: "é".repeat(30), profile: 0x1134, version: 0x0101, attributes }),
  );
  await phone.call();
  const channel = await phone.open(1, 48);
  const ask = async (kind, ...parts) => (await phone.sdp(channel, kind, bytes(...parts)))[1];
  const handles = async (uuid, most = 9) => p.toHex(await ask(2, "3503 19", uuid, be16(most), 0));
  assert.is(await handles("1002"), "00040004" + "00010000000100010001000200010003" + "00");
  assert.is(await handles("1134", 2), "00020002" + "0001000100010002" + "00");
  assert.is(
    p.toHex(await ask(4, "00010002 ffff 3508 090009 0a03000400 00")),
    p.toHex(bytes("0019 3517 090009 3508 3506191134090101 090315 0800 090316 0802 00")),
  );
  let whole = bytes();
  for (let state = bytes(0); !whole.length || state[0];) {
    const reply = await ask(6, "3503190100 ffff 35050a0000ffff", state);
    whole = bytes(whole, reply.subarray(2, 2 + reply.readUInt16BE()));
    state = reply.subarray(2 + reply.readUInt16BE());
  }
  assert.equal([whole[0], whole.readUInt16BE(1)], [0x36, whole.length - 3]);
  for (const number of [9, 10, 11, 12]) assert.ok(whole.includes(bytes("190003 08", number)));
  offers[1].close();
  assert.is(await handles("1133"), "0000000000");
  assert.throws(() => offer(host, { service: "1133", name: "a" }), /16 bits/);
  assert.throws(() => offer(host, { service: 1, name: "a", attributes: { 4: [] } }), /from 0x0200/);
  assertClean();
});

for (const old of [false, true]) {
  test(`a search finds each device once, with its name${old ? ", on an old controller" : ""}`, () => {
    const { host, controller, time, assertClean } = hostRig();
    const named = (kind, name) =>
      bytes("03030511", Buffer.byteLength(name) + 1, kind, Buffer.from(name));
    const devices = [
      { deviceClass: 0x5a020c, name: "Zoë's phone", eir: named(9, "Zoë's phone") },
      { deviceClass: 0x00010c, name: "A long name", eir: named(8, "A long") },
      { deviceClass: 0x240404, name: "Headset" },
      { deviceClass: 0x000204, name: "" },
      { name: "Hidden" },
    ].map((device, index) => ({ address: `02:00:00:00:00:0${index}`, ...device }));
    controller.inRange = devices;
    if (old) controller.unknown = [0x0c45];
    assert.equal(
      valueOf(time, (done) => discover(host, done, 3000)),
      devices.slice(0, 4).map(({ address, name, deviceClass }, index) => ({
        address,
        name,
        deviceClass,
        phone: index % 3 === 0,
      })),
    );
    assert.is(count(controller, 0x0419), old ? 4 : 3);
    assertClean();
  });
}

test("a search that is refused, never ends or loses its controller says so", () => {
  for (const [upset, words] of [
    [(controller) => (controller.unknown = [0x0401]), "The search failed (HCI status 0x01)"],
    [(controller) => (controller.mask &= ~1n), "did not end its search"],
    [(controller) => (controller.dead = true), "does not answer"],
  ]) {
    const { host, controller, time } = hostRig();
    upset(controller);
    assert.match(outcome(time, (done) => discover(host, done)).error.message, words);
    assert.throws(() => discover(host, assert.unreachable, 0), /A search lasts/);
  }
});

test("bonds are listed, the newest first", async () => {
  const { host, newPhone } = hostRig();
  const addresses = ["02:00:00:00:00:01", "02:00:00:00:00:02"];
  assert.equal(bonds(host), []);
  for (const address of addresses) await newPhone({ address }).share("a", "1");
  assert.equal(bonds(host), addresses.reverse());
});

for (const step of ["authentication", "encryption"]) {
  test(`a collision in ${step} is tried again after a second, but not for ever`, async () => {
    const world = withHandset(hostRig());
    const { controller, time, newPhone, errors } = world;
    const phone = newPhone({ address: "02:00:00:00:00:01" });
    controller.failures[step] = [0x23, 0x2a];
    const begin = time.now();
    callPhone(world).value.close();
    assert.ok(time.now() - begin >= 2000);
    time.advance(100);
    controller.failures[step] = [0x23];
    await phone.call();
    assert.is(await (await phone.openInbox()).put("a", "1"), 0xa0);
    await phone.hangUp();
    controller.failures[step] = Array(9).fill(0x2a);
    assert.equal(
      [callPhone(world).error.message, errors],
      ["Pairing failed (HCI status 0x2A)", []],
    );
    world.assertClean();
  });
}

test("a second authentication on a link needs no second pairing", async () => {
  const lost = { load() {}, save() {} };
  const { phone } = hostRig({ keys: lost });
  await phone.call();
  assert.equal([await phone.secure(), await phone.secure(), phone.pairings], [0, 0, 1]);

  // Nor after the phone has lost its key, and has been paired again.
  const world = withHandset(hostRig());
  const { handset, controller, time } = world;
  callPhone(world).value.close();
  time.advance(100);
  handset.key = undefined;
  callPhone(world);
  assert.equal(
    [outcome(time, (done) => controller.authenticate(false, done)).error, handset.pairings],
    [0, 2],
  );
});

test("a changed key is kept under the old key's type, and only for a device that had one", async () => {
  const keys = keyFile();
  const { newPhone, controller, time, host } = hostRig({ keys, pin: "4711" });
  const change = async (phone) => {
    phone.key = Buffer.alloc(16, 0xab);
    controller.event(0x18, wireAddress(phone.address), phone.key, 6);
    time.advance(10);
    await phone.hangUp();
  };
  const phone = newPhone({ pin: "4711" });
  await phone.share("a", "1");
  host.discoverable(0);
  await phone.connect();
  await change(phone);
  const stranger = newPhone({ address: "02:00:00:00:00:01" });
  await stranger.call();
  await change(stranger);
  assert.is(keys.text, `obex-keys 1\n${phone.address} ${"AB".repeat(16)}00\n`);
  assert.equal([await phone.share("b", "2"), phone.pairings], [0xa0, 1]);
});

for (const order of ["after", "before"]) {
  test(`a phone that pages while it is paged is accepted, and our page fails ${order} that`, async () => {
    const world = withHandset(hostRig());
    const { controller, handset, time, newPhone } = world;
    const statuses = [];
    controller.pageTime = 500;
    time.after(100, () => {
      controller.page(newPhone({ address: "02:00:00:00:00:01" }), (status) =>
        statuses.push(status),
      );
      controller.page(handset, (status) => statuses.push(status));
      if (order === "before")
        controller.event(0x03, 0x0b, le16(0), wireAddress(handset.address), 1, 0);
    });
    const book = callPhone(world).value;
    time.advance(1000);
    assert.equal([statuses, valueOf(time, (done) => book.size("contacts", done))], [[0x0d, 0], 1]);
    world.assertClean();
  });
}

test("a link that begins encrypted is not secured again, and a stranger gets none", async () => {
  const world = withHandset(hostRig());
  const { controller, newPhone, host, time } = world;
  const phone = newPhone({ address: "02:00:00:00:00:02" });
  controller.encryptsFirst = true;
  callPhone(world).value.close();
  time.advance(100);
  await phone.call();
  time.advance(100);
  assert.is(await (await phone.openInbox()).put("a", "1"), 0xa0);
  assert.equal([count(controller, 0x0411), count(controller, 0x0413)], [0, 0]);
  await phone.hangUp();
  host.discoverable(0);
  const stranger = newPhone({ address: "02:00:00:00:00:01" });
  await stranger.call();
  await rejection(stranger.openInbox());
  assert.not.ok(stranger.linked);
});

test("a board that restarts in the middle of an ACL packet has its controller back within 30 s", () => {
  const packet = bytes("02 0121 a402", Buffer.alloc(676, 0x55));
  for (const sent of [1, 2, 3, 4, 5, 300, 679]) {
    const { controller, uart, time, host } = hostRig();
    host.close();
    time.advance(10);
    controller.receive(packet.subarray(0, sent));
    new BluetoothHost(uart).discoverable(Infinity);
    time.advance(30_000);
    assert.ok(controller.inquire(), `after ${sent} bytes`);
  }
});

test.run();
