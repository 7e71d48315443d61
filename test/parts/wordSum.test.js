// The cheaper check: its value, what it catches, who gets it, and packets that suit the line.

import { test } from "uvu";
import * as assert from "uvu/assert";
import * as obex from "tiny-obex";
import { wordSumOf } from "../../dist/lib/src/parts/checked/wordSum.js";
import { releasedFirmware } from "../released/fixtures.js";
import * as p from "../support/packets.js";
import { collector, finish, rawServer, rig, sameBytes, sweep } from "../support/rig.js";
import { IN_FULL } from "../support/sweeps.js";

const [CRC, SUM, WISH] = [0xf7, 0xf8, [0xb8, 1]];
const sumOf = (bytes) => wordSumOf(Uint8Array.from(bytes))(bytes.length, 0, 0);

test("it is Fletcher's sum of little-endian words, whole or in steps", () => {
  // The words are 0x6261, 0x6463 and 0x65, and their running sums 25185, 50884 and 50985.
  assert.is(sumOf(Buffer.from("abcde")), (127_054 - 65_521) * 0x10000 + 50_985);
  for (const bytes of [p.sample(4097), Buffer.alloc(65_530, 0xff), p.sample(31), p.sample(32)]) {
    const sum = wordSumOf(Uint8Array.from(bytes));
    const expected = p.wordSum(bytes).readUInt32BE();
    for (const step of [0, 2, 30]) assert.is(sum(bytes.length, step, sum(step, 0, 0)), expected);
  }
});

// Each sum is linear, so a change goes unseen only if its own sums are 0, whatever the packet holds.
test("no two flipped bits in 4,096 bytes cancel out", () => {
  const sums = new Set([0]);
  const bytes = new Uint8Array(4096);
  const sum = wordSumOf(bytes);
  const negated = (check) =>
    ((65_521 - (check >>> 16)) % 65_521) * 0x10000 + 65_521 - (check & 0xffff);
  for (let bit = 0; bit < 8 * bytes.length; bit++) {
    bytes[bit >> 3] = 1 << (bit & 7);
    const check = sum(bytes.length, (bit >> 4) * 2, 0);
    sums.add(check).add(negated(check));
    bytes[bit >> 3] = 0;
  }
  assert.is(sums.size, 1 + 2 * 8 * bytes.length);
});

/** How many sets of three flipped bits, each either way, leave both sums of `size` bytes as they were. */
function cancellingTriples(size) {
  const mod = (value) => ((value % 65_521) + 65_521) % 65_521;
  const changes = Array.from({ length: 32 }, (_, at) => (at & 1 ? -1 : 1) * 2 ** (at >> 1));
  const words = size / 2;
  let count = 0;
  for (const first of changes) {
    for (const second of changes) {
      for (const third of changes.filter((third) => !mod(first + second + third))) {
        // The second and the third lie so many words behind the first.
        for (let near = 1 - words; near < words; near++) {
          for (let far = 1 - words; far < words; far++) {
            if ((second * near + third * far) % 65_521) continue;
            const bits = [first, second, third].map(
              (one, at) => `${[0, near, far][at]} ${Math.abs(one)}`,
            );
            const span = Math.max(0, near, far) - Math.min(0, near, far);
            if (span < words && new Set(bits).size === 3) count += words - span;
          }
        }
      }
    }
  }
  return count / 6;
}

test("three flipped bits are missed as often as the docs say", () => {
  const rates = { 128: 48_000, 1024: 370_000, 4096: 1_500_000 };
  for (const size of IN_FULL ? [128, 1024, 4096] : [128]) {
    const ways = (8 * (8 * size) * (8 * size - 1) * (8 * size - 2)) / 6;
    assert.is(+(ways / cancellingTriples(size)).toPrecision(2), rates[size]);
  }
  const bytes = Buffer.from([0, 0, 2, 0, 0, 0]);
  assert.is(sumOf(bytes), sumOf([1, 0, 0, 0, 1, 0]));
});

const CONTENTS = {
  noise: p.sample(200),
  zeros: Buffer.alloc(200),
  erased: Buffer.alloc(200, 0xff),
  text: Buffer.from("12,21.5\n".repeat(25)),
};
const spliced = (bytes, at, count, ...added) =>
  Buffer.concat([bytes.subarray(0, at), Buffer.from(added), bytes.subarray(at + count)]);
const FAULTS = {
  flipped: (bytes, at) => spliced(bytes, at, 1, bytes[at] ^ (1 << (at % 8))),
  dropped: (bytes, at) => spliced(bytes, at, 1),
  inserted: (bytes, at) => spliced(bytes, at, 0, 0),
  repeated: (bytes, at) => spliced(bytes, at, 0, bytes[at]),
};

test("whatever a UART does to one byte or to two, the right file is stored or none", () => {
  const sinks = [];
  const onPut = () => sinks[sinks.push(collector()) - 1];
  const { raw, time } = rawServer(
    (transport) =>
      new obex.ServerSession(transport, [{ onPut }], { parts: [obex.checkedServer()] }),
  );
  const faults = Object.values(FAULTS);
  let [sequence, refused] = [0, 0];
  raw.expect(p.sealed(p.connect(), 255), 0xa0);
  for (const data of Object.values(CONTENTS)) {
    for (const first of faults) {
      for (const second of [(bytes) => bytes, ...faults]) {
        for (const at of sweep(220, 12)) {
          const put = p.packet(0x82, p.name("a"), p.endOfBody(data));
          const packet = p.sealed(put, (sequence++ % 254) + 1, p.wordSum);
          const reply = raw.ask(second(first(packet, at), (at * 89) % 219));
          if (reply[0] !== 0xa0) refused++;
          time.advance(2000);
          raw.reset();
          for (const sink of sinks.splice(0)) sameBytes(sink.data, data);
        }
      }
    }
  }
  // Among equal bytes, a drop and a repeat may leave the packet as it was.
  assert.ok(refused > 0.8 * sequence, `${refused} of ${sequence} were refused`);
});

test("a summed packet whose Sequence is damaged does not pass for a plain one", () => {
  const { raw } = rawServer(
    (transport) => new obex.ServerSession(transport, [{}], { parts: [obex.checkedServer()] }),
  );
  raw.expect(p.sealed(p.connect(1024, WISH), 1), 0xa0);
  const abort = p.sealed(p.packet(0xff), 2, p.wordSum);
  sameBytes(raw.ask(abort.fill(0xb6, 3, 4)), p.sealed(p.packet(0xc0), 0, p.wordSum));
});

test("Kaluma wishes for it, and answers each request by that request's check", async () => {
  const { raw } = await rig("kaluma", { files: { a: p.sample(900) }, baud: 115200 });
  const reply = raw.ask(p.sealed(p.connectToFolders(), 1));
  assert.equal([...reply.subarray(-9, -7), reply.at(-5)], [...WISH, CRC]);
  const whole = p.packet(0xa0, p.length(900), p.endOfBody(p.sample(900)));
  [p.wordSum, p.crc32, p.wordSum].forEach((check, at) =>
    sameBytes(
      raw.ask(p.sealed(p.packet(0x83, p.name("a")), at + 2, check)),
      p.sealed(whole, at + 2, check),
    ),
  );
});

test("a host's server grants a client's wish, and has none of its own", () => {
  const { raw } = rawServer(
    (transport) => new obex.ServerSession(transport, [{}], { parts: [obex.checkedServer()] }),
  );
  const granted = (id) => p.hex(`a0000c10000400cb0000000${id}`);
  sameBytes(raw.ask(p.sealed(p.connect(1024, WISH), 1)), p.sealed(granted(1), 1, p.wordSum));
  sameBytes(raw.ask(p.sealed(p.connect(), 2)), p.sealed(granted(2), 2));
});

/** A checked client on a board's UART, with the packets that pass each way. */
async function watched(name, boardOptions, options) {
  const { board, time } = await rig(name, { checked: true, storage: 512 * 1024, ...boardOptions });
  const wire = board.uart.transport();
  const [requests, replies] = [[], []];
  const hear = p.framer((reply) => replies.push(reply));
  const spoil = { request: () => false };
  const client = new obex.ClientSession(
    {
      ...wire,
      listen: (onData, onClose) =>
        wire.listen((bytes) => {
          hear(bytes);
          onData(spoil.reply?.(bytes) ? FAULTS.flipped(bytes, 20) : bytes);
        }, onClose),
      write(bytes, length) {
        const packet = Buffer.from(bytes.subarray(0, length));
        requests.push(packet);
        wire.write(spoil.request(packet) ? FAULTS.flipped(packet, 20) : packet, length);
      },
    },
    { maxPacket: 4096, parts: [obex.checkedClient(options)] },
  );
  const run = (start) => assert.not(finish(time, start).error);
  run((done) => obex.connectToFolders(client, done));
  const put = (data) =>
    run((done) =>
      client.put({ name: "a.bin", length: data.length }, obex.streamOfBytes(data), done),
    );
  function get() {
    const sink = collector();
    run((done) => client.get({ name: "a.bin" }, () => sink, done));
    return sink.data;
  }
  const connect = () => run((done) => obex.connectToFolders(client, done));
  return { requests, replies, spoil, connect, put, get };
}

test("the client sums for Kaluma, unless told not to, and never for Espruino", async () => {
  for (const [name, options, check] of [
    ["kaluma", {}, SUM],
    ["kaluma", { crcOnly: true }, CRC],
    ["espruino", {}, CRC],
  ]) {
    const { requests, replies, put, get } = await watched(name, {}, options);
    put(p.sample(3001));
    sameBytes(get(), p.sample(3001));
    const checks = [requests, replies].flatMap((side) => side.slice(1).map((one) => one.at(-5)));
    assert.equal([...new Set(checks)], [check]);
  }
});

test("the firmware has large packets where the line suits them", async () => {
  for (const [name, baud, size] of [
    ["kaluma", undefined, 4096],
    ["kaluma", 57_600, 4096],
    ["kaluma", 38_400, 1024],
    ["espruino", undefined, 2048],
    ["espruino", 38_400, 1024],
    ["espruino", 230_400, 1024],
  ]) {
    const { raw } = await rig(name, { baud, maxPacket: undefined });
    assert.is(raw.ask(p.connect()).readUInt16BE(5), size);
  }
});

const bodySizes = (packets) =>
  packets.flatMap((packet) => (packet.length > 100 ? p.bodyOf([packet]).length : []));
/** True for the calls with these numbers, among those for a long packet. */
function onLongPackets(...numbers) {
  let count = 0;
  return ({ length }) => length > 100 && numbers.includes(++count);
}

test("a body grows by a quarter with each packet, and is halved by each damage", async () => {
  const expected = [1024, 1280, 1600, 1600, 1600, 403, 503, 628];
  const sender = await watched("kaluma", { maxPacket: 4096 });
  sender.spoil.request = onLongPackets(3, 4);
  sender.put(p.sample(40_000));
  // The halves are those of the damaged packet, with its headers.
  assert.equal(bodySizes(sender.requests).slice(0, 8), [...expected.slice(0, 5), 404, 505, 631]);
  assert.is(Math.max(...sender.requests.map(({ length }) => length)), 4096);

  const receiver = await watched("espruino", {
    maxPacket: 4096,
    files: { "a.bin": p.sample(9000) },
  });
  receiver.spoil.reply = onLongPackets(3, 4);
  sameBytes(receiver.get(), p.sample(9000));
  assert.equal(bodySizes(receiver.replies).slice(0, 8), expected);
});

const lastChecks = ({ requests, replies }) => [requests.at(-1).at(-5), replies.at(-1).at(-5)];

test("a line that keeps showing damage goes over to the CRC, until the next CONNECT", async () => {
  const data = p.sample(30_000);
  for (const code of [undefined, releasedFirmware("kaluma-uart", "cef3c6a")]) {
    for (const way of ["request", "reply"]) {
      const line = await watched("kaluma", { code, files: { "a.bin": data } });
      const transfer = way === "request" ? () => line.put(data) : line.get;
      // Kaluma's replies come in pieces.
      let pieces = 0;
      const pick = ({ length }) => length > 20 && [50, 200, 300].includes(++pieces);
      line.spoil[way] = way === "request" ? onLongPackets(2, 5, 9) : pick;
      transfer();
      assert.equal(lastChecks(line), [CRC, CRC]);
      sameBytes(line.get(), data);
      assert.equal(lastChecks(line), [CRC, CRC]);
      line.connect();
      transfer();
      assert.equal(lastChecks(line), [SUM, SUM]);
    }
  }
});

test("damage now and then leaves the word sum in use", async () => {
  const line = await watched("kaluma");
  line.spoil.request = onLongPackets(2, 3, 80, 120, 160);
  line.put(p.sample(180_000));
  assert.equal(lastChecks(line), [SUM, SUM]);
});

test("the board goes over to the CRC by itself, for a client that only follows", async () => {
  const put = (number) =>
    p.sealed(p.packet(0x82, p.name("b"), p.endOfBody("1")), number, p.wordSum);
  const get = p.sealed(p.packet(0x83, p.name("a")), 2, p.wordSum);
  for (const damaged of [FAULTS.flipped(put(2), 6), get]) {
    const { raw } = await rig("kaluma", { files: { a: p.sample(900) } });
    raw.expect(p.sealed(p.connectToFolders(), 1), 0xa0);
    assert.is(raw.ask(get).at(-5), SUM);
    for (let count = 0; count < 3; count++) raw.ask(damaged);
    assert.is(raw.expect(put(3), 0xa0).at(-5), CRC);
  }
});

test.run();
