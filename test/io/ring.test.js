import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { InputStream, InputStreamBuffer, streamOfBytes } from "tiny-obex";
import { fuzz } from "../support/rig.js";

const counting = (length) => streamOfBytes(Uint8Array.from({ length }, (_, index) => index + 200));
const valueAt = (index) => (index + 200) & 255;

test("its size is the least power of two that is enough", () => {
  const sizes = [1, 2, 3, 8, 9, 1000].map((size) => String(new InputStreamBuffer(null, size)));
  assert.equal(
    sizes,
    [1, 2, 4, 8, 16, 1024].map((size) => `+0+${size} [0]`),
  );
  for (const size of [0, -1, NaN, Infinity])
    assert.throws(() => new InputStreamBuffer(null, size), /Bad ring size/);
});

test("indexes are absolute, and bytes are 0-255", () => {
  const ring = new InputStreamBuffer(counting(10), 4, false);
  assert.equal([ring.get(3), ring.get(0)], [203, 200]);
  ring.advanceTo(2);
  ring.advanceTo(1);
  assert.equal([ring.get(5), ring.get(2)], [205, 202]);
  assert.throws(() => ring.has(1), /before/);
  assert.throws(() => ring.get(-1), /whole number/);
  ring.advanceTo(9);
  assert.equal([ring.has(9), ring.has(10)], [true, false]);
  assert.throws(() => ring.get(10), /beyond/);
  ring.advanceTo(50);
  assert.is(ring.has(50), false);
});

test("autoAdvance makes an index beyond the ring its first", () => {
  const ring = new InputStreamBuffer(counting(100), 4, true);
  assert.equal([ring.get(2), ring.get(0), ring.get(57)], [202, 200, 1]);
  assert.is(String(ring), "+57+4 [4]");
  assert.throws(() => ring.get(56), /before/);
});

test("it is fixed, unless given a maximum to grow to", () => {
  assert.throws(() => new InputStreamBuffer(counting(99), 4, false).has(4), /does not fit/);
  const ring = new InputStreamBuffer(counting(99), 4, false, 16);
  assert.equal(
    [ring.get(1), ring.get(8), ring.get(0), String(ring)],
    [201, 208, 200, "+0+16 [16]"],
  );
  assert.throws(() => ring.has(16), /does not fit/);
});

test("toDebugString shows free slots, and a source that goes on", () => {
  const ring = new InputStreamBuffer(null, 4);
  ring.append(Uint8Array.of(1, 0xab, 3));
  ring.advanceTo(1);
  assert.is(ring.toDebugString(), "+1+4 [AB,03,__,__]");
  assert.is(new InputStreamBuffer(counting(9), 2).toDebugString(), "+0+2 [__,__...]");
});

test("a source that pauses has not ended, and is never closed", () => {
  const values = [];
  const source = Object.assign(new InputStream(), {
    readByte: () => values.shift() ?? InputStream.NOTHING_YET,
    close: assert.unreachable,
  });
  const ring = new InputStreamBuffer(source, 2);
  ring.advanceTo(2);
  assert.is(ring.has(2), false);
  values.push(5, 6, 7);
  assert.is(ring.get(2), 7);
});

test("overflow is reported, and keeps what was there", () => {
  const ring = new InputStreamBuffer(null, 4);
  assert.equal(
    [ring.append(Uint8Array.of(1, 2, 3)), ring.append(Uint8Array.of(4, 5))],
    [true, false],
  );
  assert.equal([ring.get(0), ring.has(3)], [1, false]);
});

test("fed, it agrees with a plain array", () => {
  const step = fc.oneof(fc.uint8Array({ maxLength: 40 }), fc.integer({ min: -3, max: 25 }));
  const property = fc.property(
    fc.constantFrom(1, 4, 16),
    fc.constantFrom(0, 32),
    fc.array(step, { size: "medium" }),
    (size, most, steps) => {
      const ring = new InputStreamBuffer(null, size, false, most);
      const all = [];
      let head = 0;
      for (const step of steps) {
        if (typeof step === "number") {
          ring.advanceTo(head + step);
          head += Math.max(step, 0);
        } else {
          const fits = all.length + step.length - head <= Math.max(size, most);
          assert.is(ring.append(step), fits);
          if (fits) all.push(...step);
        }
        for (let index = head; index < all.length; index++) assert.is(ring.get(index), all[index]);
        assert.is(ring.has(Math.max(head, all.length)), false);
      }
    },
  );
  fc.assert(property, fuzz(300));
});

test("wrapping a stream, it agrees with a plain array", () => {
  const steps = fc.array(fc.tuple(fc.nat(40), fc.boolean()));
  const property = fc.property(fc.nat(300), steps, (length, moves) => {
    const ring = new InputStreamBuffer(counting(length), 8, true);
    let index = 0;
    for (const [distance, advance] of moves) {
      index += distance;
      if (advance) ring.advanceTo(index);
      assert.is(ring.has(index), index < length);
      if (index < length) assert.is(ring.get(index), valueAt(index));
    }
  });
  fc.assert(property, fuzz(300));
});

test.run();
