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
