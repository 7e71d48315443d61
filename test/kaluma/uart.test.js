// Kaluma's UART on the model: false bytes, and long packets that must not hold a turn.

import { test } from "uvu";
import * as assert from "uvu/assert";
import { boardRig } from "../bluetooth/rig.js";
import * as p from "../support/packets.js";
import { rig, sameBytes } from "../support/rig.js";

const sealsItsReply = (raw) => raw.ask(p.sealed(p.connect(), 1)).at(-5) === 0xf7;

test("the UART firmware and the examples are checked, unless that is left out", async () => {
  const choices = [
    {},
    { entry: "examples/kaluma/inbox.js" },
    { entry: "examples/kaluma/logger.js" },
    { checked: true },
    { checked: false },
  ];
  const sealed = [];
  for (const choice of choices) sealed.push(sealsItsReply((await rig("kaluma", choice)).raw));
  assert.equal(sealed, [true, true, true, true, false]);
});

test("the model's driver adds a byte where it is told to, or at a rate", async () => {
  const code = `var got = [], uart = new (require("uart").UART)(0);
    uart.on("data", function (chunk) { chunk.forEach(function (byte) { got.push(byte); }); });`;
  const heard = async (options, prepare) => {
    const { board, time } = await rig("kaluma", { code, ...options });
    prepare?.(board);
    board.uart.write(Uint8Array.of(1, 2, 3));
    time.advance(10);
    return [...board.evaluate("got")];
  };
  assert.equal(await heard({}, (board) => board.addFalseByte(2, 0)), [1, 2, 0, 3]);
  const doubled = await heard({ falseBytes: 1 });
  assert.equal([doubled.length, doubled[0], doubled[2], doubled[4]], [6, 1, 2, 3]);
});

const OLD = p.sample(30, 1);
const NEXT = p.sample(20, 2);

/** Sends a PUT over "a.bin" for each [position, value] of a false byte. Returns how many failed. */
async function failuresOf(packets, data, falseBytes, options) {
  const { board, raw } = await rig("kaluma", { baud: 115200, chunk: 1, ...options });
  let failures = 0;
  raw.browse();
  for (const [position, value] of falseBytes) {
    const where = `${value} after byte ${position}`;
    board.setFile("a.bin", OLD);
    // Position 0 is behind the last byte of this ABORT.
    board.addFalseByte(3 + position, value);
    raw.ask(p.packet(0xff));
    let code;
    for (const packet of packets) if ((code = raw.ask(packet)?.[0]) !== 0x90) break;
    assert.is(raw.put("next.bin", NEXT), 0xa0, `the next transfer failed: ${where}`);
    const files = board.files();
    assert.equal([[...files.keys()].sort(), raw.replies], [["a.bin", "next.bin"], []], where);
    sameBytes(files.get("a.bin"), code === 0xa0 ? data : OLD, `a wrong file: ${where}`);
    sameBytes(files.get("next.bin"), NEXT, where);
    if (code !== 0xa0) failures++;
  }
  assert.equal(board.errors, []);
  return failures;
}

const pairs = (positions, values) =>
  [...positions].flatMap((position) => [...values].map((value) => [position, value]));
const upTo = (count) => Array(count).keys();

test("from a plain peer, a false byte anywhere stores no wrong file, and spares the next", async () => {
  const data = p.sample(24, 3);
  const [first, second, third] = [0, 8, 16].map((at) => data.subarray(at, at + 8));
  const rest = [p.packet(0x02, p.body(second)), p.packet(0x82, p.endOfBody(third))];
  for (const packets of [
    [p.packet(0x82, p.name("a.bin"), p.length(24), p.endOfBody(data))],
    [p.packet(0x02, p.name("a.bin"), p.length(24), p.body(first)), ...rest],
    [p.packet(0x02, p.name("a.bin"), p.body(first)), ...rest],
    [p.packet(0x02, p.name("a.bin"), p.body(data)), p.packet(0x82, p.endOfBody())],
  ]) {
    const cases = pairs(upTo(Buffer.concat(packets).length + 1), [0x00, 0x03, 0x82]);
    assert.ok((await failuresOf(packets, data, cases)) > cases.length * 0.9);
  }
});

test("nor does one that makes the last packet a shorter, well-formed one", async () => {
  // Its body looks like a row of packets, wherever it is cut.
  const tail = Buffer.alloc(200, 3);
  const first = p.packet(0x02, p.name("a.bin"), p.body("x"));
  const packets = [first, p.packet(0x82, p.endOfBody(tail))];
  const cases = pairs([first.length + 2], upTo(16));
  assert.is(await failuresOf(packets, Buffer.concat([Buffer.from("x"), tail]), cases), 16);
});

test("the wait for a byte that was pushed out holds on a slow line", async () => {
  const data = p.sample(24, 3);
  const packet = p.packet(0x82, p.name("a.bin"), p.endOfBody(data));
  assert.is(await failuresOf([packet], data, [[30, 0]], { baud: 1200 }), 1);
});

test("checked transfers get past false bytes", async () => {
  const { board, time, connect } = await rig("kaluma", { falseBytes: 0.0003 });
  const data = p.sample(20_000);
  await time.drive((await connect()).put("a.bin", data));
  sameBytes(board.files().get("a.bin"), data);
  assert.ok(board.uart.bytesToBoard > data.length + 2000, "no packet was sent again");
});

test("behind RTS no byte is false, because the line is quiet while the event loop runs", async () => {
  const { board, phone, printed } = await boardRig("kaluma", { falseBytes: 0.01, baud: 921600 });
  assert.is(await phone.share("a.bin", p.sample(10_000)), 0xa0);
  sameBytes(board.files().get("a.bin"), p.sample(10_000));
  assert.equal(printed, []);
});

test("a full packet goes out over several turns, and without a gap", async () => {
  const data = p.sample(1013);
  const { board, time, raw } = await rig("kaluma", { baud: 115200, files: { "a.bin": data } });
  raw.browse();
  board.evaluate(`var last = millis(), longest = 0;
    setInterval(function () { longest = Math.max(longest, millis() - last); last = millis(); }, 1)`);
  const arrivals = [];
  board.uart.onData = (bytes) => (arrivals.push([time.now(), bytes.length]), raw.onData(bytes));
  sameBytes(raw.get("a.bin"), data);
  assert.ok(board.evaluate("longest") <= 15, `a turn of ${board.evaluate("longest")} ms`);
  const [[first, firstSize], [last]] = [arrivals[0], arrivals.at(-1)];
  assert.is(Math.round(((last - first) * 115200) / 10_000), 1024 - firstSize);
});

test.run();
