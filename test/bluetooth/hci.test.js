// The controller, the link and pairing.

import { test } from "uvu";
import * as assert from "uvu/assert";
import { BluetoothHost } from "tiny-obex";
import * as p from "../support/packets.js";
import { rejection, sameBytes } from "../support/rig.js";
import { bytes, le16, wireAddress } from "./h4.js";
import { hostRig } from "./rig.js";

function keyFile(text) {
  const file = { text, load: () => file.text, save: (saved) => (file.text = saved) };
  return file;
}

test("the controller model catches each of the rules that it is there for", async () => {
  const { controller, phone, time } = hostRig({ buffers: { aclSize: 8, aclCount: 1 } });
  await phone.call();
  const acl = bytes(2, le16(controller.link.handle | 0x2000), le16(9), "0500 9900 0102030405");
  controller.receive(bytes(acl, acl, "01 1a0c 01 02", "01 010c 08 0000000000000000"));
  assert.equal(
    [...new Set(controller.violations)],
    [
      "an ACL packet of 9 bytes",
      "an ACL packet without a free buffer",
      "command c01 without a credit",
    ],
  );
  time.advance(10);
  assert.not.ok(controller.inquire(), "page scan alone is not discoverable");
  assert.is(await phone.secure(), undefined, "a masked event never reaches the host");
});

test("a host scans only when the application asks it to", async () => {
  const { host, controller, phone, time } = hostRig({ inbox: false });
  assert.equal([controller.inquire(), await phone.call()], [undefined, 0x04]);
  host.discoverable(10_000);
  time.advance(8000);
  assert.is(controller.inquire().name, "tiny-obex");
  await phone.call();
  assert.is(await phone.request(3), 2, "without a session there is no inbox");
  host.discoverable(0);
  time.advance(10);
  assert.is(controller.scan, 0);
});

test("bad arguments are refused in words", () => {
  const { host, uart } = hostRig();
  assert.throws(() => new BluetoothHost(uart, { pin: 1234 }), /A PIN is text of 1 to 16 bytes/);
  assert.throws(() => new BluetoothHost(uart, { pin: "" }), /A PIN is text/);
  assert.throws(() => new BluetoothHost(uart, { name: "x".repeat(65) }), /A name is text/);
  for (const time of [-1, NaN, true, undefined])
    assert.throws(() => host.discoverable(time), /milliseconds/);
});

test("no command goes out while the controller allows none", () => {
  const { host, controller, time } = hostRig();
  controller.event(0x0e, 0, le16(0));
  time.advance(1);
  host.discoverable(0);
  time.advance(100);
  assert.is(controller.scan, 3);
  controller.event(0x0e, 1, le16(0));
  time.advance(100);
  assert.is(controller.scan, 2);
});

test("a second caller and a voice link are turned away, and the first goes on", async () => {
  const { phone, newPhone, stored, assertClean } = hostRig();
  assert.is(await phone.call(0), 0x0d);
  const port = await phone.connect();
  assert.is(await newPhone({ address: "02:00:00:00:00:01" }).call(), 0x0d);
  assert.is(await port.put("a", "1"), 0xa0);
  sameBytes(stored("a"), "1");
  assertClean();
});

test("a peer that does nothing loses the link after two minutes", async () => {
  const { phone, time } = hostRig();
  await phone.connect();
  time.advance(110_000);
  assert.ok(phone.linked);
  time.advance(15_000);
  assert.not.ok(phone.linked);
  assert.is(await phone.share("a", "1"), 0xa0);
});

const MISHAPS = {
  "does not answer"({ controller, time }) {
    controller.dead = true;
    time.advance(60_000);
    controller.dead = false;
  },
  "has restarted": ({ controller }) => controller.restart(),
  "reports a fault": ({ controller }) => controller.event(0x10, 1),
  "is out of step": ({ uart }) => uart.feed(Buffer.from("rst:0x1 (POWERON_RESET)\r\n")),
  "stopped in mid-packet": ({ uart, controller }) =>
    uart.feed(bytes(2, le16(controller.link.handle | 0x2000), "6400 6000")),
};

for (const [words, happen] of Object.entries(MISHAPS)) {
  test(`a controller that ${words} in mid-file is reported once, and set up again`, async () => {
    const world = hostRig();
    const { phone, controller, time, errors, stored } = world;
    await (await phone.connect()).ask(p.putPackets("a", p.sample(5000))[0]);
    happen(world);
    time.advance(10_000);
    assert.is(errors.length, 1);
    assert.match(errors[0], words);
    assert.is(controller.inquire().name, "tiny-obex");
    assert.is(await phone.share("a", "again"), 0xa0);
    sameBytes(stored("a"), "again");
    world.assertClean();
  });
}

test("an old controller works by PIN, and one without Classic is named as such", async () => {
  const { controller, time, errors, newPhone } = hostRig({ pin: "0000" });
  controller.unknown = [0x0c33, 0x0c52, 0x0c56];
  controller.restart();
  time.advance(10_000);
  assert.is(await newPhone({ pin: "0000" }).share("a", "1"), 0xa0);
  controller.unknown = [0x0c24];
  controller.event(0x10, 1);
  time.advance(10_000);
  assert.equal(errors.slice(1), ["The Bluetooth controller reports a fault"]);
  assert.not.ok(controller.inquire());

  const lowEnergy = hostRig({ buffers: { aclSize: 0, aclCount: 0 } });
  assert.equal(lowEnergy.errors, ["The Bluetooth controller cannot do Bluetooth Classic"]);
});

test("close ends the link and the scanning, and leaves no timer", async () => {
  const { host, controller, phone, time, uart } = hostRig();
  await phone.connect();
  host.close();
  time.advance(5000);
  assert.equal([phone.linked, controller.scan, uart.closed, time.events], [false, 0, true, []]);
});

test("the application decides who may pair, and only a plain yes counts", async () => {
  const answers = [() => false, async () => true, () => assert.unreachable("mine"), () => true];
  const asked = [];
  const { phone, errors, time } = hostRig({
    mayPair: (address) => (asked.push(address), answers.shift()()),
  });
  await phone.call();
  const outcomes = [];
  while (answers.length) outcomes.push(await phone.secure());
  time.advance(1);
  assert.equal(
    [outcomes, errors, [...new Set(asked)]],
    [
      [0x18, 0x18, 0x18, 0],
      [`Refused to pair with ${phone.address}: mayPair does not allow it`, "mine"],
      [phone.address],
    ],
  );
});

test("a pairing that fails is reported once, whoever began it", async () => {
  const byPhone = (phone) => phone.secure();
  const byBoard = (phone) => rejection(phone.request(3));
  for (const [options, traits, begin] of [
    [{}, { declines: true }, byPhone],
    [{}, { declines: true }, byBoard],
    [{ pin: "4711" }, { pin: "0000" }, byBoard],
  ]) {
    const { newPhone, errors, time } = hostRig(options);
    const phone = newPhone(traits);
    await phone.call();
    await begin(phone);
    time.advance(10);
    assert.equal(errors, [`No pairing with ${phone.address} (HCI status 0x05)`]);
  }
});

test("noise is blamed on the baud rate only until the controller has been understood", () => {
  const { uart, time, errors } = hostRig();
  uart.feed(bytes(0xff));
  time.advance(10);
  assert.match(errors[0], "lost or added a byte");
  assert.not.match(errors[0], "baud");

  const heard = [];
  const noisy = { ...uart, listen: (onData) => (noisy.feed = onData), write() {} };
  new BluetoothHost(noisy, { onError: (error) => heard.push(error.message) });
  noisy.feed(bytes(0xff));
  time.advance(10);
  assert.match(heard[0], "check the baud rate");
});

test("with a PIN, the board demands pairing, and keys from without one no longer count", async () => {
  const keys = keyFile();
  const open = hostRig({ keys });
  await open.phone.share("a", "1");
  const { newPhone, stored, controller, assertClean } = hostRig({ keys, pin: "4711" });
  assert.not.ok(controller.simplePairing);
  const guesser = newPhone({ pin: "0000", key: open.phone.key });
  await rejection(guesser.share("a", "1"));
  assert.equal([guesser.linked, stored("a")], [false, undefined]);
  const owner = newPhone({ pin: "4711" });
  assert.equal(
    [await owner.share("a", "1"), await owner.share("b", "2"), owner.pairings],
    [0xa0, 0xa0, 1],
  );
  assertClean();
});

test("nothing passes on a channel whose pairing is still open", async () => {
  const { phone, controller, time } = hostRig({ pin: "4711" });
  await phone.call();
  controller.authenticate = () => {};
  phone.signal(2, bytes("0300 7001"));
  assert.is(p.toHex((await phone.nextSignal(3)).data), "4000700101000100");
  const frames = [];
  phone.channels.set(0x170, { mtu: 672, frames });
  phone.signal(4, bytes("4000 0000"));
  phone.signal(5, bytes("4000 0000 0000"));
  phone.send(0x40, bytes("033f011c"));
  time.advance(1000);
  assert.equal(frames, []);
});

test("a link whose encryption is switched off is ended", async () => {
  const { phone, controller, time } = hostRig();
  await phone.connect();
  controller.event(0x08, 0, le16(controller.link.handle), 0);
  time.advance(100);
  assert.not.ok(phone.linked);
});

test("the key file has the documented format, and keeps the eight newest bonds", async () => {
  const keys = keyFile("damaged \xff\xff");
  const { newPhone, controller, time } = hostRig({ keys });
  const phones = [..."0123456789"].map((digit) =>
    newPhone({ address: `0A:00:00:00:00:0${digit}` }),
  );
  phones[9].bonds = false;
  for (const phone of phones) await phone.share("a", "1");
  controller.event(0x18, wireAddress("0B:00:00:00:00:00"), Buffer.alloc(17));
  time.advance(10);
  const lines = phones
    .slice(2)
    .reverse()
    .map(({ address, key }) => `${address} ${p.toHex(key).toUpperCase()}04\n`);
  assert.is(keys.text, "obex-keys 1\n" + lines.join(""));
});

test("keys that cannot be kept are reported, and the push goes on", async () => {
  const newer = keyFile("obex-keys 2\nwhatever\n");
  const full = { load() {}, save: () => assert.unreachable("full") };
  for (const [keys, words] of [
    [newer, "newer format"],
    [full, "full"],
  ]) {
    const { phone, errors } = hostRig({ keys });
    assert.is(await phone.share("a", "1"), 0xa0);
    assert.match(errors.join(), words);
  }
  assert.is(newer.text, "obex-keys 2\nwhatever\n");
});

test.run();
