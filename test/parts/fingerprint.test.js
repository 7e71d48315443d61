// The fingerprint against zlib's CRC-32: by its definition, and on the edits that people make.

import { test } from "uvu";
import * as assert from "uvu/assert";
import fc from "fast-check";
import { streamOfBytes } from "tiny-obex";
import { fingerprinting } from "../../dist/lib/src/parts/checked/fingerprint.js";
import { makeCrc32 } from "../../dist/lib/src/protocol/crc32.js";
import * as p from "../support/packets.js";
import { fuzz } from "../support/rig.js";
import { IN_FULL } from "../support/sweeps.js";

const crc = makeCrc32();

function fingerprintOf(bytes, stream = streamOfBytes(bytes)) {
  const work = fingerprinting(stream, bytes.length, crc);
  for (let value; ;) if ((value = work.advance()) !== undefined) return value;
}

function assertToldApart(versions) {
  const distinct = new Map(versions.map((bytes) => [bytes.toString("latin1"), bytes]));
  assert.ok(distinct.size > 1);
  const values = new Set([...distinct.values()].map((bytes) => fingerprintOf(bytes)));
  assert.is(values.size, distinct.size);
}

test("it is zlib's CRC-32 of the file with each block's words in reverse, behind four zeros", () => {
  for (const size of [1, 511, 512, 513, 1024, 5001]) {
    const bytes = p.sample(size);
    const padded = Buffer.concat([bytes, Buffer.alloc(-size & 511)]);
    const words = [];
    for (let block = 0; block < padded.length; block += 512) {
      words.push(Buffer.alloc(4));
      for (let at = block + 508; at >= block; at -= 4) words.push(padded.subarray(at, at + 4));
    }
    const expected = p.crc32(Buffer.concat(words)).readUInt32BE();
    const whole = streamOfBytes(bytes);
    const dribble = { read: (buffer, at, length) => whole.read(buffer, at, Math.min(length, 7)) };
    assert.equal([fingerprintOf(bytes), fingerprintOf(bytes, dribble)], [expected, expected]);
  }
  assert.is(fingerprintOf(p.sample(600), streamOfBytes(p.sample(599))), -1);
});

/** What a flip of each bit does to the fingerprint. It is linear, so that holds for any content. */
function effectsOfFlips(size) {
  const bytes = new Uint8Array(size);
  const blank = fingerprintOf(bytes);
  return Array.from({ length: 8 * size }, (_, bit) => {
    bytes[bit >> 3] = 1 << (bit & 7);
    const effect = fingerprintOf(bytes) ^ blank;
    bytes[bit >> 3] = 0;
    return effect;
  });
}

const EFFECTS = effectsOfFlips(IN_FULL ? 8192 : 1536);

test("no flipped bit is missed, and no pair at any distance", () => {
  assert.is(new Set([0, ...EFFECTS]).size, 1 + EFFECTS.length);
});

test("no three flipped bits are missed", () => {
  const effects = EFFECTS.slice(0, IN_FULL ? 8 * 2048 : undefined);
  const all = new Set(EFFECTS);
  const step = IN_FULL ? 1 : 61;
  for (let first = 0; first < effects.length; first += step)
    assert.not(effects.some((second) => all.has(effects[first] ^ second)));
});

test("no change within four bytes is missed, across the edge of a block either", () => {
  for (let at = 0; at <= 520; at++) {
    const basis = [];
    for (const effect of EFFECTS.slice(8 * at, 8 * at + 32))
      basis.push(basis.reduce((rest, one) => Math.min(rest, (rest ^ one) >>> 0), effect >>> 0));
    assert.not(basis.includes(0), `at byte ${at}`);
  }
});

/** A 128x64 picture as an OLED keeps it, in pages of eight rows, or else row by row. */
function picture(isLit, paged) {
  const bytes = Buffer.alloc(1024);
  for (let x = 0; x < 128; x++) {
    for (let y = 0; y < 64; y++) {
      if (!isLit(x, y)) continue;
      if (paged) bytes[(y >> 3) * 128 + x] |= 1 << (y & 7);
      else bytes[y * 16 + (x >> 3)] |= 0x80 >> (x & 7);
    }
  }
  return bytes;
}

test("a line, a box or a disc is told apart wherever it is moved", () => {
  const shapes = [
    (at) => (x) => x === at,
    (at) => (_, y) => y === at >> 1,
    (at) => (x, y) => x >= at && x < at + 16 && y >= 8 && y < 56,
    (at) => (x, y) => Math.hypot(x - at, y - 32) < 20,
  ];
  for (const paged of [true, false])
    for (const shape of shapes)
      assertToldApart(Array.from({ length: 128 }, (_, at) => picture(shape(at), paged)));
});

test("lines of one length are told apart when two are swapped, or switches are set", () => {
  const edits = fc.array(fc.tuple(fc.nat(63), fc.nat(63)), { minLength: 30, maxLength: 30 });
  const widths = fc.constantFrom(16, 32, 43, 64, 127, 128, 129, 256, 508, 512, 516);
  const told = fc.property(widths, edits, (width, pairs) => {
    const line = (number, on) => `relay${number + 10}=${+on}`.padEnd(width - 1) + "\n";
    const file = (lineAt) =>
      Buffer.from(Array.from({ length: 64 }, (_, at) => lineAt(at)).join(""));
    assertToldApart([
      file((at) => line(at, false)),
      ...pairs.map(([a, b]) => file((at) => line(at === a ? b : at === b ? a : at, false))),
      ...pairs.map((pair) => file((at) => line(at, pair.includes(at)))),
    ]);
  });
  fc.assert(told, fuzz(200));
});

test("files and records that end in their own CRC-32 are told apart, which zlib cannot do", () => {
  const signed = (bytes) => Buffer.concat([bytes, p.crc32(bytes).reverse()]);
  for (const size of [4, 12, 28, 100, 508, 512, 1020, 3000]) {
    const records = Array.from({ length: 30 }, (_, seed) => signed(p.sample(size, seed)));
    const files = records.map((record) => Buffer.concat([records[0], record, records[1]]));
    for (const versions of [records, files]) {
      assert.is(new Set(versions.map((bytes) => p.toHex(p.crc32(bytes)))).size, 1);
      assertToldApart(versions);
    }
  }
});

test.run();
