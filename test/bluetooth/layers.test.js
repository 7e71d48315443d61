// L2CAP, SDP and RFCOMM, against Linux's recorded packets and the protocols' rules.

import { test } from "uvu";
import * as assert from "uvu/assert";
import * as p from "../support/packets.js";
import { sameBytes } from "../support/rig.js";
import { be16, bytes, fcs, hciRecording, le16, rfcommFrame } from "./h4.js";
import { hostRig } from "./rig.js";

const same = (actual, ...expected) => assert.is(p.toHex(actual), p.toHex(bytes(...expected)));

/** BlueZ's own record from the recording, but for the handle and the list of formats. */
const RECORD = bytes(
  "355b 090000 0a00010000 090001 3503191105",
  "090004 3511 3503190100 35051900030809 3503190008 090005 3503191002",
  "090009 3508 3506191105090100 090100 2510",
  Buffer.from("OBEX Object Push"),
  "090303 3506 0801 0802 08ff",
);
const ALL = "3505 0a0000ffff";

async function sdpRig(mtu) {
  const world = hostRig();
  await world.phone.call();
  const channel = await world.phone.open(1, mtu);
  return {
    ...world,
    channel,
    ask: (kind, ...parts) => world.phone.sdp(channel, kind, bytes(...parts)),
  };
}

/** The L2CAP frames that one side of a recording sent. */
function framesOf(name, side) {
  return hciRecording(name)
    .filter(({ from, packet }) => from === side && packet[0] === 2 && packet[2] >> 4 !== 1)
    .map(({ packet }) => ({ id: packet.readUInt16LE(7), payload: packet.subarray(9) }));
}

test("the tests' own checksum and record agree with Linux's", () => {
  assert.equal([fcs(bytes("033f01")), fcs(bytes("4bef")), fcs(bytes("49ff"))], [0x1c, 0xce, 0x08]);
  const shared = RECORD.subarray(10, -11);
  assert.ok(framesOf("opp-receive", "host").some(({ payload }) => payload.includes(shared)));
});

for (const name of ["opp-receive", "opp-receive-pin", "opp-receive-nopair"]) {
  test(`the RFCOMM frames of ${name} deliver the file, and get Linux's own answers`, async () => {
    const pin = name === "opp-receive" ? undefined : "0000";
    const { newPhone, time, stored, errors } = hostRig({ pin });
    const phone = newPhone({ pin });
    await phone.call();
    const channel = await phone.open(3, 1021);
    const isRfcomm = ({ id, payload }) =>
      id !== 1 && [0x2f, 0x63, 0x43, 0xef].includes(payload[1] & 0xef);
    for (const { payload } of framesOf(name, "controller").filter(isRfcomm)) {
      channel.send(payload);
      time.advance(20);
    }
    sameBytes(
      stored("note.txt"),
      "Hello from the test bench.\nThe heron counts nine blue kettles.\n",
    );
    // Sizes and credits are each stack's own choice.
    const fixed = (frames) =>
      frames.filter((frame) => frame[0] !== 0x49 && frame[3] !== 0x81).map(p.toHex);
    const linux = framesOf(name, "host")
      .filter(isRfcomm)
      .map(({ payload }) => payload);
    assert.equal(fixed(channel.frames), fixed(linux));
    assert.equal([fixed(linux).length, errors], [6, []]);
  });
}

test("L2CAP answers echoes, questions and what it does not know", async () => {
  const { phone, errors } = hostRig();
  await phone.call();
  // Two commands in one frame.
  phone.send(1, bytes("08 01 0200 abcd", "0a 02 0200 0200"));
  same((await phone.nextSignal(9)).data, "abcd");
  same((await phone.nextSignal(11)).data, "0200 0000 00000000");
  for (const [code, data, replyCode, reply] of [
    [10, "0300", 11, "0300 0100"],
    [0x0c, "0100 4000 01", 1, "0000"],
    [4, "4100 0000", 1, "0200 4100 0000"],
    [6, "4100 5500", 1, "0200 4100 0000"],
  ]) {
    phone.signal(code, bytes(data), 77);
    const answer = await phone.nextSignal(replyCode);
    same(bytes(answer.id, answer.data), 77, reply);
  }
  assert.equal([await phone.request(0x11), errors], [2, []]);
});

test("L2CAP takes basic mode only, and says what it would accept", async () => {
  const { phone } = hostRig();
  await phone.call();
  const channel = await phone.request(1);
  for (const [request, reply] of [
    ["0000 0409 030a03d007e02ef003", "0000 0100 0409 000000000000000000"],
    ["0000 0102 1000", "0000 0100 0102 3000"],
    ["0000 5501 00", "0000 0300 55"],
    ["0100 d501 00 0202 ffff", "0100 0000"],
    ["0000 0102fd03 0409 000000000000000000", "0000 0000"],
  ]) {
    phone.signal(4, bytes(le16(channel.boardId), request));
    same((await phone.nextSignal(5)).data, le16(channel.id), reply);
  }
});

test("L2CAP has four channels, one of them for RFCOMM, and reuses a closed one", async () => {
  const { phone } = hostRig();
  await phone.connect();
  assert.is(await phone.request(3), 4);
  const channels = [await phone.open(1), await phone.open(1), await phone.open(1)];
  assert.is(await phone.request(1), 4);
  const ids = bytes(le16(channels[1].boardId), le16(channels[1].id));
  phone.signal(6, ids);
  same((await phone.nextSignal(7)).data, ids);
  await phone.open(1);
});

test("SDP answers all three kinds of request, for UUIDs of all three sizes", async () => {
  const { ask } = await sdpRig();
  for (const pattern of [
    "3503 191105",
    "3505 1a00001002",
    "360014 190100 1c0000110500001000800000805f9b34fb",
  ]) {
    assert.equal(await ask(2, pattern, "0005 00"), [3, bytes("0001 0001 00010000 00")]);
    assert.equal(await ask(6, pattern, "ffff", ALL, 0), [7, bytes("005f 355d", RECORD, 0)]);
  }
  for (const pattern of [
    "3503 191200",
    "3506 191105 191106",
    "3511 1c0000110500001000800000805f9b34fc",
  ]) {
    assert.equal(await ask(2, pattern, "0005 00"), [3, bytes("0000 0000 00")]);
    assert.equal(await ask(6, pattern, "ffff", ALL, 0), [7, bytes("0002 3500 00")]);
  }
  assert.equal(await ask(4, "00010000 ffff", ALL, 0), [5, bytes("005d", RECORD, 0)]);
  assert.equal(await ask(4, "00010000 ffff 350b 090001 0a00050008 090200 00"), [
    5,
    bytes("0012 3510 090001 3503191105 090005 3503191002 00"),
  ]);
});

for (const [mtu, most] of [
  [48, 0xffff],
  [672, 7],
]) {
  test(`SDP continues an answer for an MTU of ${mtu} and at most ${most} bytes`, async () => {
    const { ask, assertClean } = await sdpRig(mtu);
    const parts = [];
    let state = bytes(0);
    do {
      const [, reply] = await ask(4, "00010000", be16(most), ALL, state);
      assert.ok(reply.readUInt16BE() <= most);
      parts.push(reply.subarray(2, 2 + reply.readUInt16BE()));
      state = reply.subarray(2 + reply.readUInt16BE());
    } while (state[0]);
    assert.ok(parts.length > 2);
    same(bytes(...parts), RECORD);
    assertClean();
  });
}

test("SDP names what is wrong with a request", async () => {
  const { ask, channel } = await sdpRig();
  for (const [code, kind, ...request] of [
    [2, 4, "00010001 ffff", ALL, 0],
    [3, 6, "3505 191105"],
    [3, 6, "3500 ffff", ALL, 0],
    [3, 9, "00"],
    [5, 4, "00010000 ffff", ALL, "01 f0"],
    [5, 2, "3503 191105 0005 0100"],
  ]) {
    assert.equal(await ask(kind, ...request), [1, be16(code)]);
  }
  same(await channel.ask(bytes("02 0009 0063 3503191105 0005 00")), "01 0009 0002 0004");
});

for (const options of [
  { negotiate: false },
  { mtu: 48 },
  { frameSize: 5, credits: 1 },
  { frameSize: 128 },
]) {
  test(`RFCOMM carries a file with ${JSON.stringify(options)}`, async () => {
    const { phone, stored, assertClean } = hostRig();
    assert.is(await phone.share("a", p.sample(3000), options), 0xa0);
    sameBytes(stored("a"), p.sample(3000));
    assertClean();
  });
}

test("RFCOMM keeps replies, unchanged, until it has credits", async () => {
  const { phone, time, assertClean } = hostRig();
  const port = await phone.connect({ credits: 0 });
  port.write(p.connect());
  port.write(p.packet(0x83));
  time.advance(1000);
  assert.equal(port.packets, []);
  port.grant(1);
  assert.equal([(await port.next())[0], (await port.next())[0]], [0xa0, 0xd1]);
  assertClean();
});

test("RFCOMM ends the link of a peer that asks on and on but takes no replies", async () => {
  const { phone, time, errors } = hostRig();
  const port = await phone.connect({ credits: 0, frameSize: 7 });
  port.write(Buffer.concat(Array(200).fill(p.connect())));
  time.advance(5000);
  assert.equal([phone.linked, errors], [false, ["Bad flow control from the peer"]]);
  assert.is(await phone.share("a", "1"), 0xa0);
});

test("RFCOMM without credits obeys stop and go", async () => {
  const { phone, time } = hostRig();
  const port = await phone.connect({ negotiate: false });
  for (const [stop, go] of [
    ["6301", "a301"],
    ["e3054b8f", "e3054b8d"],
  ]) {
    await port.channel.ask(rfcommFrame(0x03, 0xef, bytes(stop)));
    port.write(p.connect());
    time.advance(500);
    assert.equal(port.packets, []);
    await port.channel.ask(rfcommFrame(0x03, 0xef, bytes(go)));
    assert.is((await port.next())[0], 0xa0);
  }
});

test("RFCOMM answers the other commands, and refuses other channels", async () => {
  const { phone } = hostRig();
  const port = await phone.connect();
  const { ask } = port.channel;
  for (const [command, reply] of [
    ["2305 beef", "2105 beef"],
    ["5305 4b03", "5105 4b03"],
    ["9303 4b", "9111 4b 03 03 00 11 13 7f 3f"],
    ["4301", "1103 43"],
  ]) {
    same(await ask(rfcommFrame(0x03, 0xef, bytes(command))), rfcommFrame(0x01, 0xef, bytes(reply)));
  }
  same(await ask(rfcommFrame(0x0b, 0x3f)), rfcommFrame(0x0b, 0x1f));
  same(
    await ask(rfcommFrame(0x03, 0xef, bytes("8311 02f00700 f803 0007"))),
    rfcommFrame(0x0b, 0x1f),
  );
  assert.is(await port.put("a", "1"), 0xa0);
});

test("a peer may close RFCOMM's L2CAP channel and open another on the same link", async () => {
  const { phone, stored } = hostRig();
  const first = await phone.connect();
  await first.ask(p.putPackets("a", p.sample(5000))[0]);
  phone.signal(6, bytes(le16(first.channel.boardId), le16(first.channel.id)));
  await phone.nextSignal(7);
  assert.is(await (await phone.openInbox()).put("a", "1"), 0xa0);
  sameBytes(stored("a"), "1");
});

const DAMAGE = {
  "a wrong checksum": ({ port }, frame) =>
    port.channel.send(bytes(frame.subarray(0, -1), ~frame.at(-1) & 0xff)),
  "a frame without its end": ({ controller, port }, frame) => {
    controller.deliver(
      bytes(le16(frame.length), le16(port.channel.boardId), frame.subarray(0, 50)),
    );
    port.channel.send(frame);
  },
  "a frame without its start": ({ uart, controller }, frame) =>
    uart.feed(bytes(2, le16(controller.link.handle | 0x1000), le16(frame.length), frame)),
  "a frame above the MTU": ({ port }) =>
    port.channel.send(rfcommFrame(0x4b, 0xef, Buffer.alloc(1500))),
};

for (const [title, damage] of Object.entries(DAMAGE)) {
  test(`${title} ends the link, so that no file gets a hole`, async () => {
    const world = hostRig();
    const port = await world.phone.connect();
    const [first, second, last] = p.putPackets("a", p.sample(700), { size: 300, declared: null });
    await port.ask(first);
    damage({ ...world, port }, rfcommFrame(0x4b, 0xef, second));
    port.write(last);
    world.time.advance(100);
    assert.equal(
      [world.phone.linked, world.stored("a"), world.errors.length],
      [false, undefined, 1],
    );
  });
}

test.run();
