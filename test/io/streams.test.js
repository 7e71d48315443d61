import { test } from "uvu";
import * as assert from "uvu/assert";
import { AutoCloseInputStream, InputStream, PrivateInputStream, streamOfBytes } from "tiny-obex";

/** Gives the values in turn; an Error among them is thrown, again and again. */
class Scripted extends InputStream {
  constructor(...values) {
    super();
    this.values = values;
  }

  readByte() {
    if (this.values[0] instanceof Error) throw this.values[0];
    return this.values.length ? this.values.shift() : InputStream.END;
  }
}

const bytes = (...values) => Uint8Array.from(values);

test("InputStream's defaults", () => {
  const stream = new Scripted(1);
  assert.is(stream.available(), 0);
  assert.is(stream.markSupported(), false);
  stream.mark(5);
  assert.throws(() => stream.reset(), /cannot be reset/);
  stream.close();
  assert.equal([stream.read(), stream.read()], [1, -1]);
});

test("a bulk read fills only its range, and tells a pause from the end", () => {
  const stream = new Scripted(1, 2, InputStream.NOTHING_YET, InputStream.NOTHING_YET, 255);
  const buffer = bytes(9, 9, 9, 9, 9);
  assert.is(stream.read(buffer, 1, 3), 2);
  assert.equal(buffer, bytes(9, 1, 2, 9, 9));
  assert.equal([stream.read(buffer), stream.read(buffer), stream.read(buffer)], [0, 1, -1]);
  assert.is(buffer[0], 255);
  assert.is(stream.read(bytes()), 0);
});

test("an error after the first byte waits for the next read", () => {
  const stream = new Scripted(7, new Error("broken"));
  assert.is(stream.read(bytes(0, 0)), 1);
  assert.throws(() => stream.read(bytes(0, 0)), /broken/);
});

test("a range outside the array is refused", () => {
  for (const range of [
    [-1, 1],
    [0, -1],
    [2, 1],
    [0, 3],
    [0.5, 1],
    [NaN, 1],
  ]) {
    assert.throws(() => new Scripted(1).read(bytes(0, 0), ...range), /inside the array/);
  }
});

test("skip stops at the end, and ignores what is not positive", () => {
  const stream = new Scripted(...Array.from({ length: 600 }, (_, index) => index & 255));
  assert.equal(
    [stream.skip(-3), stream.skip(0), stream.skip(300), stream.read(), stream.skip(1000)],
    [0, 0, 300, 44, 299],
  );
});

function privateStream(capacity) {
  const events = [];
  const parent = {
    continueOperation: () => events.push("continue"),
    streamClosed: () => events.push("closed"),
  };
  return { events, stream: new PrivateInputStream(parent, capacity) };
}

test("PrivateInputStream appends copies, from the start that is given", () => {
  const { stream } = privateStream();
  const body = bytes(0x48, 1, 2, 200);
  stream.writeBytes(body, 1);
  body.fill(0);
  assert.is(stream.read(), 1);
  stream.writeBytes(bytes(0x49, 4), 1);
  stream.writeBytes(bytes(0x49), 1);
  assert.is(stream.available(), 3);
  const buffer = bytes(9, 9, 9, 9);
  assert.is(stream.read(buffer), 3);
  assert.equal(buffer, bytes(2, 200, 4, 9));
  assert.is(stream.markSupported(), false);
});

test("draining it lets the parent go on, and it ends only when finished", () => {
  const { stream, events } = privateStream();
  stream.writeBytes(bytes(1, 2, 3));
  assert.is(stream.skip(2), 2);
  assert.equal(events, []);
  assert.is(stream.read(), 3);
  assert.equal(events, ["continue"]);
  assert.equal([stream.read(), stream.read(bytes(0))], [InputStream.NOTHING_YET, 0]);
  stream.finish();
  assert.equal([stream.read(), stream.read(bytes(0)), stream.read(bytes())], [-1, -1, 0]);
});

test("it is bounded, and loses nothing when full", () => {
  const { stream } = privateStream(4);
  stream.writeBytes(bytes(1, 2, 3));
  assert.throws(() => stream.writeBytes(bytes(4, 5)), /full/);
  assert.throws(() => stream.writeBytes(bytes(4), 2), /inside the array/);
  assert.equal([stream.available(), stream.read()], [3, 1]);
});

test("closing it tells the parent once, and ends all reading", () => {
  const { stream, events } = privateStream();
  stream.close();
  stream.close();
  assert.equal(events, ["closed"]);
  for (const use of [
    () => stream.read(),
    () => stream.read(bytes(0)),
    () => stream.available(),
    () => stream.skip(1),
  ]) {
    assert.throws(use, /closed/);
  }
});

function window(offset, length) {
  const content = bytes(10, 11, 12, 13, 214, 15);
  const file = {
    closes: 0,
    readAt(position, buffer, at, count) {
      const piece = content.subarray(position, position + count);
      buffer.set(piece, at);
      return piece.length;
    },
    close: () => file.closes++,
  };
  return { file, stream: new AutoCloseInputStream(file, offset, length) };
}

test("AutoCloseInputStream shows only its window", () => {
  const { stream } = window(1, 4);
  const buffer = bytes(0, 0, 0, 0, 0);
  assert.equal([stream.available(), stream.read(), stream.skip(-1), stream.skip(1)], [4, 11, 0, 1]);
  assert.is(stream.read(buffer, 1, 4), 2);
  assert.equal(buffer, bytes(0, 13, 214, 0, 0));
  assert.equal(
    [stream.available(), stream.read(), stream.read(buffer), stream.skip(5), stream.read(bytes())],
    [0, -1, -1, 0, 0],
  );
  assert.throws(() => window(-1, 2), /Bad offset/);
});

test("a window past the end of the file ends with the file", () => {
  const { stream } = window(5, 9);
  assert.equal([stream.read(), stream.read()], [15, -1]);
});

test("mark and reset", () => {
  const { stream } = window(1, 4);
  assert.ok(stream.markSupported());
  assert.throws(() => stream.reset(), /No mark/);
  stream.read();
  stream.mark(1);
  stream.skip(3);
  stream.reset();
  assert.equal([stream.available(), stream.read()], [3, 12]);
});

test("it closes its descriptor exactly once", () => {
  const { stream, file } = window(0, 2);
  stream.mark(0);
  stream.close();
  stream.close();
  assert.is(file.closes, 1);
  for (const use of [() => stream.read(), () => stream.available(), () => stream.reset()])
    assert.throws(use, /closed/);
});

test("streamOfBytes reads a view from its own start", () => {
  assert.is(streamOfBytes(bytes(1, 2, 3).subarray(1)).read(), 2);
});

test.run();
