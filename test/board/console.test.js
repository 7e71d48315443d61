// Each kind of Espruino board gets a working UART, or is told why not and keeps its console.

import { test } from "uvu";
import * as assert from "uvu/assert";
import { CONSOLE_SCENARIOS } from "../engines/consoleScenarios.js";
import * as p from "../support/packets.js";
import { rawClientOn, rig } from "../support/rig.js";

const inbox = (uart) => `var obex = require("obex"); obex.inbox(obex.uart(${uart}));`;
const settings = ({ uartSettings }) => JSON.parse(JSON.stringify(uartSettings));
const consoleOf = (board) => board.evaluate("E.getConsole()");

test("without pins, the firmware and the library use the board's usual ones", async () => {
  for (const [boardId, pins, home] of [
    ["PUCKJS", { tx: "D28", rx: "D29" }, "Bluetooth"],
    ["MDBT42Q", { tx: "D6", rx: "D8" }, "Bluetooth"],
    ["PIXLJS", { tx: "D1", rx: "D0" }, "Bluetooth"],
    ["PICO_R1_3", {}, "USB"],
  ]) {
    for (const program of [{}, { code: inbox("Serial1, 115200") }]) {
      const { board, raw } = await rig("espruino", { boardId, ...program });
      raw.expect(p.connect(), 0xa0);
      assert.equal([settings(board), consoleOf(board)], [{ baud: 115200, ...pins }, home]);
    }
  }
});

test("pins that were given, now or to an earlier setup, are kept", async () => {
  for (const [code, pins] of [
    [inbox("Serial1, 115200, { tx: 1, rx: 0 }"), { tx: 1, rx: 0 }],
    [`Serial1.setup(9600, { tx: 3, rx: 4 }); ${inbox("Serial1, 115200")}`, { tx: 3, rx: 4 }],
    [inbox("Serial1, 115200, { cts: 5 }"), { tx: "D28", rx: "D29", cts: 5 }],
  ])
    assert.equal(settings((await rig("espruino", { code })).board), { baud: 115200, ...pins });
});

test("where it knows no pins, or Serial1 is the only console, it throws and changes nothing", async () => {
  for (const [boardId, port, words] of [
    ["JOLTJS", "Serial1", /tx and rx/],
    ["BANGLEJS2", "Serial1", /tx and rx/],
    ["MICROBIT2", "Serial1", /tx and rx/],
    ["PUCKJS", "Serial2", /tx and rx/],
    ["ESP32", "Serial1", /only console/],
    ["ESP8266_4MB", "Serial1", /only console/],
  ]) {
    const code = `function start() { ${inbox(`${port}, 115200`)} }`;
    const { board } = await rig("espruino", { boardId, code });
    const before = consoleOf(board);
    assert.throws(() => board.evaluate("start()"), words);
    assert.equal([consoleOf(board), board.uartSettings], [before, undefined]);
  }
});

test("an ESP32 serves on Serial2, and on Serial1 once its program has moved the console", async () => {
  const second = await rig("espruino", { boardId: "ESP32", code: inbox("Serial2, 115200") });
  assert.equal([consoleOf(second.board), settings(second.board)], ["Serial1", { baud: 115200 }]);
  const code = `E.setConsole("Bluetooth"); ${inbox("Serial1, 115200")}`;
  (await rig("espruino", { boardId: "ESP32", code })).raw.expect(p.connect(), 0xa0);
});

test("a Jolt.js keeps both of its consoles beside the UART firmware", async () => {
  const { board, raw } = await rig("espruino", { boardId: "JOLTJS", tx: "D2", rx: "D3" });
  raw.expect(p.connect(), 0xa0);
  assert.is(consoleOf(board), "USB");
  board.connectBle();
  assert.is(consoleOf(board), "Bluetooth");
});

test("from Limbo at power-on, the BLE firmware takes the console to USB, and peers get OBEX", async () => {
  const { board, time } = await rig("espruino", { boardId: "JOLTJS", firmware: "ble" });
  board.connectBle();
  rawClientOn(board.ble, time).expect(p.connect(), 0xa0);
  assert.is(consoleOf(board), "USB");
});

test("the model has these traps: Limbo, no default pins, and a UART set up in mid-byte", async () => {
  const limbo =
    "var first = E.getConsole(); try { E.setConsole(first); } catch (e) { first += '!'; }";
  assert.is((await rig("espruino", { code: limbo })).board.evaluate("first"), "Limbo!");
  const move = 'E.setConsole("Bluetooth", { force: true });';
  const wait = "for (var end = getTime() + 0.1; getTime() < end; );";
  for (const [setUp, works, complaints] of [
    [`${wait} Serial1.setup(115200, { tx: "D28", rx: "D29" });`, true, []],
    [`${wait} Serial1.setup(115200);`, false, ["ERROR: Invalid RX or TX pins\r\n"]],
    ['Serial1.setup(115200, { tx: "D28", rx: "D29" });', false, []],
  ]) {
    const printed = [];
    const code = `${move} ${setUp} Serial1.on("data", function (d) { Serial1.write(d); });`;
    const onPrint = (text) => printed.push(text);
    const { raw } = await rig("espruino", { boardId: "PUCKJS", code, onPrint });
    assert.equal([!!raw.ask(p.connect()), printed], [works, complaints]);
  }
});

function modelBed() {
  let board, time;
  return {
    start: async (code) => ({ board, time } = await rig("espruino", { boardId: "PUCKJS", code })),
    typeOverBle(text) {
      let heard = "";
      board.ble.onData = (bytes) => (heard += Buffer.from(bytes));
      board.connectBle();
      board.ble.write(Buffer.from(text));
      time.advance(1000);
      return heard;
    },
  };
}

for (const [name, scenario] of CONSOLE_SCENARIOS) test(name, () => scenario(modelBed()));

test("close() puts the console on the same device, free or forced as it was", async () => {
  const force = (place) => `E.setConsole("${place}", { force: true })`;
  const links = { uart: "obex.uart(Serial1, 115200)", ble: 'require("obex-ble").ble()' };
  for (const [link, transport] of Object.entries(links)) {
    const code = `var obex = require("obex"); function visit() { obex.inbox(${transport}).close(); }`;
    for (const [boardId, connected, before] of [
      ["PUCKJS", false, "0"],
      ["PUCKJS", true, "0"],
      ["PUCKJS", false, force("Bluetooth")],
      ["PUCKJS", true, force("Serial1")],
      [undefined, false, "0"],
      [undefined, true, force("USB")],
    ]) {
      /** Where it is now, and as peers come and go. */
      const places = async (step) => {
        const { board } = await rig("espruino", { boardId, code });
        if (connected) board.connectBle();
        board.evaluate(`${before}; ${step}`);
        const moves = [() => {}, board.disconnectBle, board.connectBle, board.disconnectBle];
        return moves.map((move) => (move.call(board), consoleOf(board)));
      };
      assert.equal(await places("visit()"), await places(""), `${link}, ${connected}, ${before}`);
    }
  }
});

test("a port that is served again takes the console away again, and a client's close leaves it away", async () => {
  const code = `var obex = require("obex"), port = obex.uart(Serial1, 115200); obex.inbox(port).close();`;
  const { board, raw } = await rig("espruino", {
    boardId: "PUCKJS",
    code: code + '0 && require("obex-client")',
  });
  assert.is(consoleOf(board), "Serial1");
  board.evaluate('new (require("obex-client").ClientSession)(port).close()');
  assert.is(consoleOf(board), "Bluetooth");
  board.evaluate("obex.inbox(port).close()");
  assert.is(consoleOf(board), "Serial1");
  board.evaluate("obex.inbox(port)");
  raw.expect(p.connect(), 0xa0);
});

test.run();
