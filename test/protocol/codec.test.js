import { createHash } from "node:crypto";

import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { HeaderSet, ObexHelper } from "tiny-obex";
import { makeCrc32 } from "../../dist/lib/src/protocol/crc32.js";
import { clip, fromUtf8, toUtf8 } from "../../dist/lib/src/protocol/text.js";
import { isPlainName } from "../../dist/lib/src/stores/names.js";
import * as p from "../support/packets.js";
import { fuzz } from "../support/rig.js";

const text = fc.string({ unit: "binary" }).filter((value) => !value.includes("\0"));
const header = fc.oneof(
  fc
    .tuple(fc.integer({ min: 0, max: 0x3f }), text)
    .map(([id, value]) => ({ id, value, bytes: p.packet(id, p.utf16(value + "\0")) })),
  fc
    .tuple(fc.integer({ min: 0x4a, max: 0x7f }), fc.uint8Array())
    .map(([id, value]) => ({ id, value, bytes: p.packet(id, value) })),
  fc
    .tuple(fc.integer({ min: 0x80, max: 0xbf }), fc.nat(255))
    .map(([id, value]) => ({ id, value, bytes: Buffer.of(id, value) })),
  fc
    .tuple(fc.integer({ min: 0xc5, max: 0xff }), fc.integer({ min: 0, max: 2 ** 32 - 1 }))
    .map(([id, value]) => ({ id, value, bytes: p.u32(id, value) })),
);

test("any headers are written and read by the protocol's rules", () => {
  const property = fc.property(fc.uniqueArray(header, { selector: ({ id }) => id }), (headers) => {
    const [written, read] = [new HeaderSet(), new HeaderSet()];
    for (const { id, value } of headers) written.setHeader(id, value);
    const inOrder = written.getHeaderList().map((id) => headers.find((one) => one.id === id).bytes);
    assert.is(p.toHex(ObexHelper.createHeader(written, true)), p.toHex(Buffer.concat(inOrder)));
    assert.equal(written.getHeaderList(), []);
    ObexHelper.updateHeaderSet(read, Buffer.concat(headers.map(({ bytes }) => bytes)));
    for (const { id, value } of headers) assert.equal(read.getHeader(id), value);
  });
  fc.assert(property, fuzz(300));
});

test("arbitrary bytes are read, or refused as malformed with nothing changed", () => {
  const bytes = fc.array(fc.oneof(fc.nat(255), fc.constantFrom(0, 0, 1, 3, 5, 0x44, 0x48)), {
    maxLength: 30,
  });
  const property = fc.property(bytes, (values) => {
    const set = new HeaderSet();
    const input = Uint8Array.from(values);
    try {
      ObexHelper.updateHeaderSet(set, input);
    } catch (error) {
      assert.equal([error.code, set.getHeaderList()], [0xc0, []]);
      return;
    }
    assert.equal([...input], values);
    const ids = p
      .headersOf(input, 0)
      .map(([id]) => id)
      .filter((id) => id !== 0x48 && id !== 0x49);
    assert.equal(set.getHeaderList().sort(), [...new Set(ids)].sort());
  });
  fc.assert(property, fuzz(2000));
});

test("a value of the wrong type is refused by name", () => {
  for (const [id, value] of [
    [0x01, 5],
    [0x42, 5],
    [0x46, "x"],
    [0x97, 256],
    [0xc0, 1.5],
    [0x44, "now"],
    [0xc4, new Date(-1e6)],
  ]) {
    assert.throws(
      () => new HeaderSet().setHeader(id, value),
      new RegExp(`Header 0x${id.toString(16)} takes`),
    );
  }
  assert.throws(
    () => ObexHelper.createHeader(new HeaderSet().setHeader(0x70, new Uint8Array(65533))),
    /65,535/,
  );
  assert.is(new HeaderSet().setHeader(1, "a").setHeader(1, null).getHeader(1), null);
});

test("a time without Z is local, and an impossible one is refused", () => {
  const timeOf = (value) => {
    const set = new HeaderSet();
    ObexHelper.updateHeaderSet(set, p.packet(0x44, value));
    return set.getHeader(0x44);
  };
  assert.is(+timeOf("20240229T235958"), +new Date(2024, 1, 29, 23, 59, 58));
  assert.throws(() => timeOf("20230229T000000Z"), /not of the form/);
});

test("MD5 and CRC-32 agree with Node's at every padding", () => {
  const crc32 = makeCrc32();
  for (let size = 0; size < 200; size++) {
    const data = p.sample(size, size);
    assert.is(
      p.toHex(ObexHelper.computeMd5Hash(data)),
      createHash("md5").update(data).digest("hex"),
    );
    assert.is(crc32(data, size), p.crc32(data).readUInt32BE());
  }
});

test("UTF-8 agrees with Node's, and clipping keeps whole characters", () => {
  fc.assert(
    fc.property(text, fc.uint8Array({ maxLength: 5 }), fc.nat(20), (value, bytes, size) => {
      assert.is(toUtf8(value), Buffer.from(value).toString("latin1"));
      assert.is(fromUtf8(toUtf8(value)), value);
      const decoded = Buffer.from(bytes).toString();
      assert.is(
        fromUtf8(Buffer.from(bytes).toString("latin1")),
        Buffer.from(decoded).equals(bytes) ? decoded : undefined,
      );
      const clipped = clip(value, size);
      assert.ok(
        value.startsWith(clipped) && clipped.isWellFormed() && Buffer.byteLength(clipped) <= size,
      );
    }),
    fuzz(1000),
  );
});

test("a Name is read as Node reads UTF-16, however much of it looks like ASCII", () => {
  const odd = fc.constantFrom(0, 0x7f, 0x80, 0xff, 0x100, 0x141, 0x4100, 0x4141);
  const unit = fc.oneof({ arbitrary: fc.nat(0x7f), weight: 20 }, odd);
  fc.assert(
    fc.property(fc.array(unit, { minLength: 1, maxLength: 40, size: "max" }), (units) => {
      const bytes = Buffer.from(Uint16Array.from(units).buffer);
      const expected = bytes.toString("utf16le").replace(/\0+$/, "");
      const read = new HeaderSet();
      ObexHelper.updateHeaderSet(read, p.packet(HeaderSet.NAME, bytes.swap16()));
      assert.is(read.wire[HeaderSet.NAME], expected);
    }),
    fuzz(1000),
  );
});

test("a plain name has no separator, no control character and nothing that XML forbids", () => {
  const forbidden = /[\p{Cc}\p{Cs}\ufffe\uffff/\\]/u;
  const wrong = [];
  for (let point = 0; point <= 0x1ffff; point++) {
    const sign = String.fromCodePoint(point);
    if (isPlainName(`a${sign}`) === forbidden.test(sign)) wrong.push(point);
  }
  assert.equal(wrong, []);
});

test.run();
