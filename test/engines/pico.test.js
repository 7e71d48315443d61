// Real Kaluma behind the chip's own UART and flash. All time is emulated, so each run is the same.

import { suite } from "uvu";
import * as assert from "uvu/assert";
import { ObexClient } from "tiny-obex/node";
import { loadFirmware } from "../../dist/lib/bundler/firmware.js";
import { loadProgram } from "../../dist/lib/bundler/program.js";
import { flashKaluma } from "../../dist/lib/host/flash/kaluma.js";
import { Bench, plainPeer, volumeWith } from "../bench/PicoBench.js";
import { fileOnPico } from "../bluetooth/onPico.js";
import { FAILING_ON_KALUMA, SOUND_ON_KALUMA } from "../bundler/language.js";
import { outcomesOf, REWRITES, REWRITES_PROGRAM } from "../kaluma/rewrites.js";
import * as p from "../support/packets.js";
import { ROOT } from "../support/processes.js";
import { rejection, sameBytes } from "../support/rig.js";
import { Pico, REAL_FLASH } from "./Pico.js";

const test = suite("The Pico's UART and flash");
const baud = 921600;

function booted(program, settings) {
  const pico = new Pico(program, { baud, ...settings });
  pico.ask("6*7", /42/);
  return pico;
}

const valueOf = (pico, code) => pico.ask(`print("=" + ${code} + ";")`, /=([\w ]+);/)[1];

/** Streams bytes to a program that counts them, and returns how many it got. */
function counted(pico, size) {
  pico.writeUart(p.sample(size));
  pico.run(5000, () => pico.uart.allSent);
  pico.run(100);
  return +valueOf(pico, "count");
}

const onKalumasUart = (options, perChunk = "") => `global.count = 0;
  var fs = require("fs"), turns = 0, uart = new (require("uart").UART)(0, ${JSON.stringify({ baudrate: baud, ...options })});
  uart.emit = function (event, chunk) { count += chunk.length; turns++; ${perChunk} };
  global.send = function () { uart.write(new Uint8Array(32)); return "sent"; };`;

/** Turns of all lengths, so that the loop meets the interrupt in every phase. */
const UNEVEN = "delayMicroseconds(turns % 44)";
const ERASING = 'if (turns === 1) fs.writeFile("/a", new Uint8Array(300))';

test("Kaluma's driver adds bytes, also with the UART's own RTS, but not behind ours", async () => {
  const pico = booted(onKalumasUart({ flow: 1, rts: 3 }, UNEVEN), { rts: 3 });
  const count = counted(pico, 60_000);
  assert.ok(pico.uart.falseBytes > 0, "the bed no longer shows the race");
  assert.is(count, 60_000 + pico.uart.falseBytes);

  const { program } = await loadProgram("kaluma", `${ROOT}/test/engines/gated.program.js`);
  const gated = booted(program, { rts: 3, overshoot: 3, flashTimes: REAL_FLASH });
  assert.is(counted(gated, 60_000), 60_000);
  // The loop never reads the FIFO, so the race cannot happen at any timing.
  assert.equal([gated.uart.loopReads, gated.uart.falseBytes, gated.uart.overruns], [0, 0, 0]);
  console.log(`Of 60,000 bytes, ${pico.uart.falseBytes} false ones; behind the RTS gate, none`);
});

test("the FIFO overruns while flash is erased, unless RTS holds the sender back", () => {
  const settings = { race: false, flashTimes: REAL_FLASH };
  const open = booted(onKalumasUart({}, ERASING), settings);
  assert.is(counted(open, 1000), 1000 - open.uart.overruns);
  assert.ok(open.uart.overruns > 500);
  const held = booted(onKalumasUart({ flow: 1, rts: 3 }, ERASING), { ...settings, rts: 3 });
  assert.equal([counted(held, 1000), held.uart.overruns], [1000, 0]);
});

test("32 bytes wait in the FIFO for CTS, and then leave at the line's rate", () => {
  const pico = booted(onKalumasUart({ flow: 2, cts: 2 }), { clearToSend: false });
  const times = [];
  pico.onUart = () => times.push(pico.millis);
  assert.equal([valueOf(pico, "send()"), times], ["sent", []]);
  pico.clearToSend = true;
  pico.run(1);
  assert.equal([times.length, Math.round(((times[31] - times[0]) * baud) / 1000)], [32, 310]);
});

test("a reader gives the file as it was, or Conflict", async () => {
  const pico = booted((await loadProgram("kaluma", REWRITES_PROGRAM)).program);
  assert.equal(
    outcomesOf((title) => valueOf(pico, `runCase("${title}")`)),
    REWRITES,
  );
});

test("in a crowded root, a file that overfills the volume is undone, as is one that a restart cuts", async () => {
  const { program } = await loadProgram("kaluma", `${ROOT}/test/bench/files.program.js`);
  const bench = new Bench(program, 115_200, { volume: volumeWith(32, 1) });
  const { pico } = bench;
  const staged = () => valueOf(pico, 'require("fs").readdir("/.obex-stage").length');
  const write = (size) =>
    pico.ask(`require("fs").writeFile("/${size}", new Uint8Array(${size})); 6*7`, /42/);
  let peer = plainPeer(1024)(bench);
  peer.put("a.bin", p.sample(3000));
  // The store does not know of these, which leave less than 32 kB.
  for (const size of [79_000, 79_001, 79_002, 79_003, 79_004, 70_000]) write(size);
  assert.throws(() => peer.put("a.bin", p.sample(32_000)), /answered e0/);
  assert.is(staged(), "0");
  bench.put(p.putPackets("a.bin", p.sample(3000, 2), { size: 1024 }).slice(0, 2));
  assert.is(staged(), "1");
  pico.powerOn();
  pico.ask("6*7", /42/);
  assert.is(staged(), "0");
  peer = plainPeer(1024)(bench);
  sameBytes(peer.get("a.bin"), p.sample(3000));
});

test("the check refuses what Kaluma cannot parse, and the bundler writes none of it", async () => {
  const pico = booted(
    "global.parses = (code) => { try { return !!new Function(code); } catch (error) { return false; } }",
  );
  const parses = (code) => valueOf(pico, `parses(${JSON.stringify(code)})`);
  for (const code of Object.keys(FAILING_ON_KALUMA)) assert.is(parses(code), "false", code);
  for (const code of SOUND_ON_KALUMA) assert.is(parses(code), "true", code);

  const { program } = await loadProgram("kaluma", `${ROOT}/test/bench/files.program.js`);
  const server = booted(program, { baud: 115200 });
  assert.equal(await drive(server, (await connected(server)).list()), []);
});

test("flash says that a program is too large for the heap", async () => {
  const pico = booted("0");
  const program = `function f(a){${"a.b+=a.c;".repeat(10_000)}}`;
  const link = {
    ...pico.transport(),
    listen: (onData) => (pico.onConsole = onData),
    write: (bytes, length) => pico.writeConsole(bytes.subarray(0, length)),
  };
  const flashing = flashKaluma(
    link,
    { program, modules: new Map() },
    { backup() {}, progress() {} },
  );
  assert.match((await rejection(drive(pico, flashing))).message, "too large for the board's heap");
});

const connected = (pico) => drive(pico, ObexClient.connect(pico.transport()));

/** Runs the Pico until the promise settles. */
async function drive(pico, promise) {
  let settled = false;
  promise.finally(() => (settled = true)).catch(() => {});
  while (!settled) {
    pico.run(1);
    await new Promise(setImmediate);
  }
  return promise;
}

test("ten of ten 40 kB files reach the Pico at 921600 baud", async () => {
  const pico = booted(await loadFirmware("kaluma", { baud }), { flashTimes: REAL_FLASH });
  const client = await connected(pico);
  const files = Array.from({ length: 10 }, (_, index) => p.sample(40_000, index + 1));
  const start = pico.millis;
  for (const [index, data] of files.entries()) await drive(pico, client.put(`${index}.bin`, data));
  const seconds = ((pico.millis - start) / 1000).toFixed(1);
  files.forEach((data, index) => sameBytes(fileOnPico(pico, `/${index}.bin`), data));
  console.log(
    `${files.length} of 10 files of 40,000 bytes reached the Pico whole at ${baud} baud, in ${seconds} s with real flash times; its driver added ${pico.uart.falseBytes} false bytes`,
  );
});

if (process.env.KALUMA_IMAGE && process.env.RP2040_BOOTROM) test.run();
else console.log("Skipping the Pico's UART and flash: set KALUMA_IMAGE and RP2040_BOOTROM");
