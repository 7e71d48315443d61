// Code that would fail on a board must fail on its model. scenarios.test.js has the language's quirks.

import fs from "node:fs";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { ObexClient, streamTransport } from "tiny-obex/node";
import { openMockPort, simulate } from "tiny-obex/sim";
import * as p from "../support/packets.js";
import { rejection, rig, sameBytes, tempFolder } from "../support/rig.js";

const ON_UART = 'var uart = new (require("uart").UART)(0, { bufferSize: 256 }); global.got = [];';
const COUNT = `${ON_UART} uart.on("data", function (chunk) { got.push(chunk.length); });`;
const total = (board) => board.evaluate("got").reduce((sum, length) => sum + length, 0);

async function sentBy(name, code, options) {
  const { board, time } = await rig(name, { code, ...options });
  const sent = [];
  board.uart.onData = (bytes) => sent.push(...bytes);
  return { board, time, sent };
}

test("a program that Espruino could not run does not boot", async () => {
  assert.match(
    (await rejection(simulate("espruino", { code: "f(); function f() {}" }))).message,
    /"f" is used before/,
  );
  assert.match(
    (await rejection(simulate("espruino", { code: "Math.imul(1, 2)" }))).message,
    /failed at boot.*imul/,
  );
  assert.match(
    (await rejection(simulate("espruino", { code: "new Uint8Array(2).subarray(0, 3)" }))).message,
    /does not clamp/,
  );
  assert.match(
    (await rejection(simulate("kaluma", { code: "undeclared = 1" }))).message,
    /undeclared is not defined/,
  );
});

test("Espruino delivers strings of at most 64 bytes, and drops what its queue has no room for", async () => {
  const code =
    'var got = [], kinds = {}; Serial1.on("data", function (d) { got.push(d.length); kinds[typeof d] = 1; }); E.on("errorFlag", function (f) { kinds[f] = 1; });';
  const { board, time } = await rig("espruino", { code });
  board.uart.write(p.sample(3000));
  time.advance(1);
  assert.equal([total(board), Math.max(...board.evaluate("got"))], [3000, 64]);
  board.stall(100);
  board.uart.write(p.sample(3000));
  time.advance(200);
  assert.ok(total(board) > 3800 && total(board) <= 4024);
  assert.equal(Object.keys(board.evaluate("kinds")), ["string", "FIFO_FULL"]);
});

test("Espruino's Bluetooth takes the console, and otherwise sends XOFF", async () => {
  const { board, time } = await rig("espruino", {
    code: 'var got = []; Bluetooth.on("data", function (d) { got.push(d.length); });',
    // A release's queue would overflow.
    version: "2v29.277",
  });
  const sent = [];
  board.connectBle();
  board.ble.write(Buffer.from("abc"));
  time.advance(1);
  assert.is(total(board), 0);
  board.evaluate('E.setConsole("USB", { force: true })');
  board.ble.onData = (bytes) => sent.push(...bytes);
  board.stall(100);
  board.ble.write(p.sample(600));
  time.advance(200);
  assert.equal([total(board), sent], [600, [0x13, 0x11]]);
});

test("Kaluma writes a view's whole buffer", async () => {
  const { time, sent } = await sentBy(
    "kaluma",
    `${ON_UART} uart.write(new Uint8Array([1, 2, 3]).subarray(1, 2));`,
  );
  time.advance(1);
  assert.equal(sent, [1, 2, 3]);
});

test("Kaluma's overflow drops a whole ring", async () => {
  for (const [burst, kept] of [
    [255, 255],
    [256, 0],
    [300, 44],
  ]) {
    const { board, time } = await rig("kaluma", { code: COUNT });
    board.stall(10);
    board.uart.write(p.sample(burst));
    time.advance(20);
    assert.is(total(board), kept);
  }
});

test("Kaluma loses what is streamed while it erases flash", async () => {
  const code = `${ON_UART} var fs = require("fs"), fd = fs.open("/a", "w"); uart.on("data", function (chunk) { got.push(fs.write(fd, chunk)); });`;
  const { board, time } = await rig("kaluma", { code, baud: 115200 });
  board.uart.write(p.sample(12_000));
  time.advance(2000);
  assert.ok(total(board) > 10_000 && total(board) < 11_000, `${total(board)} bytes were stored`);
});

test("Kaluma's timers count from the start of the turn, and one that clears itself halts the board", async () => {
  const { board, time } = await rig("kaluma", {
    code: "delay(100); var id = setTimeout(function () { global.at = millis(); clearTimeout(id); }, 80);",
  });
  time.advance(500);
  assert.equal([board.evaluate("at"), board.powered], [100, false]);
});

test("Kaluma's random numbers repeat on every boot", async () => {
  const { board } = await rig("kaluma", { code: "" });
  const first = board.evaluate("Math.random()");
  board.boot();
  assert.is(board.evaluate("Math.random()"), first);
});

const ECHO = 'Serial1.on("data", function (d) { Serial1.write(d); });';

test("line faults depend on the seed alone, and each does what it says", async () => {
  const echoed = async (faults, seed) => {
    const { board, time, sent } = await sentBy("espruino", ECHO, { faults, seed });
    board.uart.write(Buffer.alloc(5000));
    time.runUntil(() => board.uart.idle);
    return { sent, elapsed: time.now() };
  };
  assert.equal(await echoed({ flip: 0.01 }, 1), await echoed({ flip: 0.01 }, 1));
  assert.not.equal(await echoed({ flip: 0.01 }, 1), await echoed({ flip: 0.01 }, 2));
  const about100 = (count) => assert.ok(count > 60 && count < 140, String(count));
  about100((await echoed({ flip: 0.01 })).sent.filter(Boolean).length);
  about100(5000 - (await echoed({ drop: 0.01 })).sent.length);
  about100((await echoed({ repeat: 0.01 })).sent.length - 5000);
  assert.ok((await echoed({ stall: 0.01, stallMs: 10 })).elapsed > 300);
  assert.is((await echoed({ cutAfter: 5100 })).sent.length, 100);
});

test("a baud rate takes ten bits for each byte", async () => {
  const { board, time } = await rig("kaluma", { code: COUNT, baud: 9600 });
  board.uart.write(p.sample(960));
  time.runUntil(() => board.uart.idle);
  assert.equal([Math.round(time.now()), Math.max(...board.evaluate("got"))], [1000, 1]);
});

test("behind the mocked serial port, a folder holds whole files from one run to the next", async () => {
  const dir = tempFolder();
  for (const name of ["espruino", "kaluma"]) {
    const board = await simulate(name, { dir });
    const client = await ObexClient.connect(streamTransport(await openMockPort(board.uart)));
    const seen = new Set();
    await client.put(`${name}-é.bin`, p.sample(3000), {
      onProgress: () => seen.add(fs.existsSync(join(dir, `${name}-é.bin`))),
    });
    await client.put("empty.txt", "");
    if (name === "kaluma") await client.move("espruino-é.bin", "moved");
    await client.close();
    board.time.stop();
    assert.equal([...seen], [false]);
  }
  assert.equal(fs.readdirSync(dir), ["empty.txt", "kaluma-é.bin", "moved"]);
  sameBytes(fs.readFileSync(join(dir, "moved")), p.sample(3000));
  fs.mkdirSync(join(dir, "folder"));
  assert.match((await rejection(simulate("espruino", { dir }))).message, /has no folders/);
});

test.run();
