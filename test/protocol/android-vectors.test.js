import { readFileSync } from "node:fs";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { HeaderSet, ObexHelper, ResponseCodes } from "tiny-obex";
import { hex, toHex } from "../support/packets.js";

const { constants, vectors } = JSON.parse(
  readFileSync(new URL("../wire/obexhelper-vectors.json", import.meta.url)),
);
const THROWS = Symbol("throws");
const iso = (text) => toHex(Buffer.from(text));
const read = (headers, body = null) => ({ headers, body });
const THREE_HEADERS = "c000000001010007006100009701";

/** Where Android is wrong, and what is right. A function corrects Android's result. */
const ANDROID_IS_WRONG = {
  // Its months count from 0.
  "createHeader every header but Target": (wrong) =>
    wrong.replace(iso("20240215"), iso("20240315")),
  "createHeader ISO time in January": "440013" + iso("20240105T010203Z"),
  "createHeader ISO time in December": "440013" + iso("20241231T235959Z"),
  "updateHeaderSet ISO time 20240105T010203Z (milliseconds cleared)": read({
    44: "2024-01-05T01:02:03Z",
  }),
  "updateHeaderSet ISO time 20241231T235959Z (milliseconds cleared)": read({
    44: "2024-12-31T23:59:59Z",
  }),
  // It refuses or drops standard headers that it does not know.
  "createHeader Action ID": "9401",
  "createHeader DestName": "15000700620000",
  "updateHeaderSet 1-byte id it does not know (Action ID)": read({ 94: 1, c0: 1 }),
  "updateHeaderSet 1-byte id it does not know (Session sequence)": read({ 93: 0 }),
  "updateHeaderSet 4-byte id it does not know (Creator ID)": read({ cf: 1 }),
  "updateHeaderSet 4-byte id it does not know (Permissions)": read({ d6: 1 }),
  "updateHeaderSet text id it does not know (DestName)": read({ 15: "a" }),
  "updateHeaderSet bytes id it does not know (Session parameters)": read({ 52: "01" }),
  "updateHeaderSet object class at 0x51": read({ 51: "01" }),
  // It keeps only the last body, and takes an empty one for none: an empty file becomes a delete.
  "updateHeaderSet empty body": read({}, "48"),
  "updateHeaderSet empty end of body": read({}, "49"),
  "updateHeaderSet body then empty end of body": read({}, "490102"),
  "updateHeaderSet body then non-empty end of body": read({}, "4901020304"),
  "updateHeaderSet two bodies": read({}, "4801020304"),
  // It passes over malformed headers and triplets.
  "updateHeaderSet header length 0": THROWS,
  "updateHeaderSet header length 2": THROWS,
  "updateHeaderSet cut 1-byte header": THROWS,
  "findHeaderEnd 01001000,0,100": THROWS,
  "findTag 1,01": THROWS,
  "findTag 1,0105aa": THROWS,
  "findTag 1,0005aa": THROWS,
  "getTagValue 1,0005aa": THROWS,
  // It drops the last character when there is no terminator.
  "updateHeaderSet name without terminator": read({ "01": "ab" }),
  "convertToUnicode 0061,true": "a",
  "convertToUnicode 00610062,true": "ab",
  // It leaves out a header that fits, and finds one where there is none.
  [`findHeaderEnd ${THREE_HEADERS},0,100`]: 14,
  [`findHeaderEnd ${THREE_HEADERS},0,15`]: 14,
  [`findHeaderEnd ${THREE_HEADERS},0,14`]: 14,
  [`findHeaderEnd ${THREE_HEADERS},0,12`]: 12,
  [`findHeaderEnd ${THREE_HEADERS},0,5`]: 5,
  [`findHeaderEnd ${THREE_HEADERS},5,100`]: 14,
  [`findHeaderEnd ${THREE_HEADERS},12,2`]: 14,
  [`findHeaderEnd ${THREE_HEADERS},14,100`]: -1,
  "findHeaderEnd c000000001,0,5": 5,
  // It overruns its array on a character outside the Basic Multilingual Plane.
  "computeAuthenticationChallenge 000102030405060708090a0b0c0d0e0f,😀,true,false":
    "0010000102030405060708090a0b0c0d0e0f0101000202013f",
};

const isTime = (id) => id === 0x44 || id === 0xc4;
const isBytes = (id) => id >> 6 === 1 && id !== 0x42 && !isTime(id);
const bytesOf = (text) => (text === null ? null : Uint8Array.from(hex(text)));

function toHeaderSet(headers) {
  const set = new HeaderSet();
  for (const [key, value] of Object.entries(headers)) {
    const id = parseInt(key, 16);
    if (key === "emptyName") set.setEmptyNameHeader();
    else set.setHeader(id, isTime(id) ? new Date(value) : isBytes(id) ? bytesOf(value) : value);
  }
  return set;
}

function fromHeaderSet(set) {
  const headers = set.getEmptyNameHeader() ? { emptyName: true } : {};
  for (const id of set.getHeaderList()) {
    const value = set.getHeader(id);
    if (value === null) continue;
    headers[id.toString(16).padStart(2, "0")] = isTime(id)
      ? value.toISOString().replace(".000", "")
      : plain(value);
  }
  return headers;
}

const plain = (value) => (value instanceof Uint8Array ? toHex(value) : value);

function call(fn, input) {
  if (fn === "createHeader") return ObexHelper.createHeader(toHeaderSet(input.headers), false);
  if (fn === "updateHeaderSet") {
    const set = new HeaderSet();
    const body = ObexHelper.updateHeaderSet(set, bytesOf(input.bytes));
    return read(fromHeaderSet(set), plain(body));
  }
  if (fn === "getMaxTxPacketSize")
    return ObexHelper[fn]({ maxTransmitPacketSize: input.transportSize });
  if (fn === "getMaxRxPacketSize")
    return ObexHelper[fn]({ maxReceivePacketSize: input.transportSize });
  return ObexHelper[fn](
    ...Object.entries(input).map(([key, value]) =>
      key === "bytes" || key === "nonce" ? bytesOf(value) : value,
    ),
  );
}

const nameOf = ({ fn, about, input }) => `${fn} ${about || Object.values(input)}`;

for (const vector of vectors) {
  test(nameOf(vector).slice(0, 100), () => {
    const android = vector.throws ? THROWS : vector.output;
    const correction = ANDROID_IS_WRONG[nameOf(vector)];
    const expected =
      typeof correction === "function" ? correction(android) : (correction ?? android);
    if (correction !== undefined) assert.not.equal(expected, android, "this is no correction");
    // Only the library's own errors have a code.
    if (expected === THROWS)
      assert.throws(
        () => call(vector.fn, vector.input),
        (error) => error.code > 0,
      );
    else assert.equal(plain(call(vector.fn, vector.input)), expected);
  });
}

test("each correction is of a vector that exists", () => {
  const names = vectors.map(nameOf);
  assert.equal(
    Object.keys(ANDROID_IS_WRONG).filter((name) => !names.includes(name)),
    [],
  );
});

test("every constant has Android's value", () => {
  for (const [owner, ours] of Object.entries({ ObexHelper, HeaderSet, ResponseCodes })) {
    for (const [name, value] of Object.entries(constants[owner]))
      assert.is(ours[name], value, name);
  }
});

test.run();
