// Each layer gets arbitrary bytes, and mutations of real packets. No exception may escape, and the
// next connection has to work.

import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { connectTo } from "tiny-obex";
import * as p from "../support/packets.js";
import { BOARDS, fuzz, sameBytes } from "../support/rig.js";
import { be16, bytes, hciRecording, le16, rfcommFrame } from "./h4.js";
import { answerSearch, LINUX_RECORDS } from "./receiver.js";
import { boardRig, hostRig } from "./rig.js";

const RECORDED = hciRecording("opp-receive").map(({ packet }) => packet);
const payloads = (wanted) =>
  RECORDED.filter((packet) => packet[0] === 2 && wanted(packet[7], packet.subarray(9))).map(
    (packet) => packet.subarray(9),
  );

const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 2, 3, 4, 0x40, 0x41, 0xff));
const noise = (maxLength) => fc.array(byte, { maxLength, size: "max" }).map(bytes);

/** One of the samples with a few bytes changed, and perhaps cut short or continued. */
const mutated = (samples) =>
  fc
    .tuple(
      fc.constantFrom(...samples),
      fc.array(fc.tuple(fc.nat(), byte), { maxLength: 2 }),
      fc.option(fc.nat(), { freq: 2 }),
      fc.option(noise(8), { freq: 2 }),
    )
    .map(([sample, changes, cut, tail]) => {
      const copy = Buffer.from(sample);
      for (const [at, value] of changes) copy[at % copy.length] = value;
      return cut === null || tail === null
        ? copy
        : bytes(copy.subarray(0, cut % copy.length), tail);
    });
const like = (samples, maxLength = 40) => fc.oneof(mutated(samples), noise(maxLength));

const events = RECORDED.filter((packet) => packet[0] === 4 && packet.length < 40);
const messages = ["831112f00700f8030007", "e3054b8d", "93034b", "2305beef", "6301"].map(p.hex);

/** For each layer: its input, and how that gets there with the layers below intact. */
const LAYERS = {
  H4: [like(RECORDED, 1200), ({ controller }, data) => controller.write(data)],
  "HCI events": [
    like(events.map((packet) => bytes(packet[1], packet.subarray(3)))),
    ({ controller, handle }, data) => {
      // The recording's handle stands for the live one.
      if (data.includes(le16(0x2a))) le16(handle).copy(data, data.indexOf(le16(0x2a)));
      controller.write(bytes(4, data[0] ?? 0, Math.max(data.length - 1, 0), data.subarray(1)));
    },
  ],
  ACL: [
    fc.tuple(
      fc.nat(15),
      like(
        RECORDED.filter((packet) => packet[0] === 2).map((packet) => packet.subarray(5)),
        1019,
      ),
    ),
    ({ controller, handle }, [flags, data]) =>
      controller.write(bytes(2, le16(handle | (flags << 12)), le16(data.length), data)),
  ],
  "L2CAP signalling": [like(payloads((id) => id === 1)), ({ phone }, data) => phone.send(1, data)],
  SDP: [
    like(payloads((id, payload) => id !== 1 && payload[0] === 6)),
    ({ sdp }, data) =>
      sdp.send(
        data.length < 5
          ? data
          : bytes(data.subarray(0, 3), be16(data.length - 5), data.subarray(5)),
      ),
  ],
  "RFCOMM frames": [
    fc.oneof(
      like(
        payloads((id, payload) => id !== 1 && payload[1] > 0x2f),
        700,
      ),
      fc
        .tuple(
          fc.constantFrom(0x01, 0x03, 0x49, 0x4b, 0x0b),
          fc.constantFrom(0x3f, 0x73, 0x1f, 0x53, 0xef, 0xff, 0x13),
          noise(3),
        )
        .map((parts) => rfcommFrame(...parts)),
    ),
    ({ port }, data) => port.channel.send(data),
  ],
  "RFCOMM messages": [
    like(messages, 300),
    ({ port }, data) => port.channel.send(rfcommFrame(0x03, 0xef, data)),
  ],
  OBEX: [
    like([p.connect(), ...p.putPackets("x", p.sample(50))], 1500),
    ({ port }, data) => port.write(data),
  ],
};

/** Only the library's own refusals may be caught and reported: never a TypeError or a RangeError. */
const EXPECTED =
  /^(bluetooth: Error: )?(Bad .* from the peer|The Bluetooth controller .*|The peer has no inbox.*|(Refused to pair|No pairing) with .*)$/;

async function assertRecovers({ phone, time, controller }, reports, stored) {
  time.advance(50);
  await phone.hangUp();
  // A forged event can leave the host with a link that the controller lacks, until that times out.
  time.advance(250_000);
  controller.violations.length = 0;
  assert.is(await phone.share("after.bin", p.sample(1500)), 0xa0);
  sameBytes(stored("after.bin"), p.sample(1500));
  assert.equal([controller.violations, reports.filter((text) => !EXPECTED.test(text))], [[], []]);
}

async function feed(world, inject, inputs) {
  const port = await world.phone.connect();
  const sdp = await world.phone.open(1);
  const { handle } = world.controller.link;
  for (const input of inputs) {
    inject({ ...world, port, sdp, handle }, Buffer.isBuffer(input) ? Buffer.from(input) : input);
    world.time.advance(3);
  }
}

for (const [layer, [input, inject]] of Object.entries(LAYERS)) {
  const inputs = fc.array(input, { minLength: 1, maxLength: 8 });

  test(`${layer}: arbitrary bytes`, () =>
    fc.assert(
      fc.asyncProperty(inputs, async (list) => {
        const world = hostRig();
        await feed(world, inject, list);
        await assertRecovers(world, world.errors, world.stored);
      }),
      fuzz(300),
    ));

  for (const name of BOARDS) {
    test(`${layer}: arbitrary bytes on ${name}`, () =>
      fc.assert(
        fc.asyncProperty(inputs, async (list) => {
          const world = await boardRig(name);
          await feed(world, inject, list);
          await assertRecovers(world, world.printed, (file) => world.board.files().get(file));
          world.assertClean();
        }),
        fuzz(20),
      ));
  }
}

test("the SDP client: arbitrary records", () =>
  fc.assert(
    fc.asyncProperty(like([LINUX_RECORDS], 300), async (records) => {
      const world = hostRig();
      const { host, phone, controller, time } = world;
      const outcomes = [];
      controller.inRange = [phone];
      connectTo(host, phone.address, (error) => outcomes.push(error));
      time.runUntil(() => phone.linked);
      await answerSearch(phone, records);
      await assertRecovers(world, world.errors, world.stored);
      assert.ok(outcomes.length === 1 && outcomes[0].code);
    }),
    fuzz(300),
  ));

test("RFCOMM as the caller: arbitrary frames", () =>
  fc.assert(
    fc.asyncProperty(fc.array(LAYERS["RFCOMM frames"][0], { maxLength: 8 }), async (frames) => {
      const world = hostRig();
      const { host, phone, controller, time } = world;
      let answers = 0;
      controller.inRange = [phone];
      connectTo(host, phone.address, () => answers++);
      time.runUntil(() => phone.linked);
      await answerSearch(phone, LINUX_RECORDS);
      const channel = await phone.accept(3);
      [bytes("037301d7"), ...frames].forEach(channel.send);
      await assertRecovers(world, world.errors, world.stored);
      assert.is(answers, 1);
    }),
    fuzz(300),
  ));

test("a file arrives whole however it is cut into frames and fragments", () =>
  fc.assert(
    fc.asyncProperty(
      fc.record({
        aclSize: fc.integer({ min: 1, max: 1021 }),
        aclCount: fc.integer({ min: 1, max: 10 }),
        fragment: fc.integer({ min: 1, max: 1021 }),
        mtu: fc.integer({ min: 48, max: 2000 }),
        frameSize: fc.integer({ min: 23, max: 2000 }),
        credits: fc.integer({ min: 1, max: 7 }),
        size: fc.integer({ min: 1, max: 4000 }),
      }),
      async ({ aclSize, aclCount, fragment, size, ...terms }) => {
        const { phone, controller, stored, assertClean } = hostRig({
          buffers: { aclSize, aclCount },
        });
        controller.fragment = fragment;
        assert.is(await phone.share("a", p.sample(size), terms), 0xa0);
        sameBytes(stored("a"), p.sample(size));
        assertClean();
      },
    ),
    fuzz(200),
  ));

test.run();
