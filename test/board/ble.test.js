import { test } from "uvu";
import * as assert from "uvu/assert";
import * as p from "../support/packets.js";
import { rawClientOn, rig, sameBytes } from "../support/rig.js";

/** A Puck.js: no console but Bluetooth, 20 bytes at a time, 2,500 bytes a second. */
async function puck(options) {
  const { board, time } = await rig("espruino", {
    firmware: "ble",
    usb: false,
    baud: 25_000,
    ...options,
  });
  board.connectBle();
  return { board, time, raw: rawClientOn(board.ble, time) };
}

function consoleAnswers({ board, time }) {
  let heard = "";
  board.ble.onData = (bytes) => (heard += Buffer.from(bytes));
  board.ble.write(Buffer.from("\x03\x10print(6*7)\n"));
  time.advance(3000);
  return heard.includes("42");
}

function press({ board, time }, count, pause) {
  for (let done = 0; done < count; done++) {
    board.pressButton();
    time.advance(pause);
  }
}

test("it is an inbox only, and takes every byte value", async () => {
  const { raw, board } = await puck();
  raw.expect(p.connectToFolders(), 0xc6);
  assert.is(raw.expect(p.connect(), 0xa0).readUInt16BE(5), 384);
  assert.is(raw.put("a.bin", p.sample(3000), { size: 384 }), 0xa0);
  sameBytes(board.files().get("a.bin"), p.sample(3000));
  assert.is(raw.get("a.bin"), 0xd1);
});

test("browsing is the owner's choice", async () => {
  const { raw } = await puck({ browse: true, files: { a: p.sample(3000) } });
  sameBytes(raw.browse().get("a"), p.sample(3000));
});

test("a busy board puts no XOFF or XON into its replies", async () => {
  const { raw, board } = await puck();
  board.stall(1000);
  const [first] = p.putPackets("a.bin", p.sample(900), { size: 384 });
  assert.is(p.toHex(raw.ask(first)), "900008f900000180");
});

test("a disconnect drops the half packet and the open file at once", async () => {
  const { raw, board, time } = await puck();
  const [first, second] = p.putPackets("a.bin", p.sample(900), { size: 384 });
  raw.expect(first, 0x90);
  raw.write(second.subarray(0, 100));
  time.advance(100);
  board.disconnectBle();
  assert.equal(board.rawNames(), [".bootcde"]);
  board.connectBle();
  raw.expect(p.connect(), 0xa0);
});

test("nobody in range gets the console, until the button is pressed three times quickly", async () => {
  const all = await puck();
  assert.not(consoleAnswers(all));
  all.board.disconnectBle();
  all.board.connectBle();
  press(all, 5, 1500);
  assert.not(consoleAnswers(all));
  press(all, 3, 400);
  assert.ok(consoleAnswers(all));
  all.board.disconnectBle();
  all.board.connectBle();
  assert.ok(consoleAnswers(all), "it stays until the next start");
  all.board.boot();
  all.board.connectBle();
  assert.not(consoleAnswers(all));
  assert.equal(all.board.errors, []);
});

test("a board without a button, or with USB, keeps a wired console", async () => {
  assert.is((await puck({ button: false })).board.evaluate("E.getConsole()"), "Serial1");
  assert.is((await puck({ usb: true })).board.evaluate("E.getConsole()"), "USB");
});

test("the UART firmware leaves a Puck.js its Bluetooth console", async () => {
  assert.ok(consoleAnswers(await puck({ firmware: "uart" })));
});

test.run();
