// The GATT service beside the console, and the clients that find it, on the model.

import fs from "node:fs";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { gattTransport, ObexClient } from "tiny-obex/node";
import { loadFirmware } from "../../dist/lib/bundler/firmware.js";
import * as p from "../support/packets.js";
import { rejection, rig, sameBytes, tempFolder } from "../support/rig.js";

// As docs/gatt.md has them.
const [SERVICE, FROM_BOARD, TO_BOARD, CONTROL] = [1, 2, 3, 4].map(
  (digit) => `a220000${digit}-2d7c-41e3-a1cf-a2ec87b18350`,
);
const DATA = p.sample(16_000);
const SERVING = 'var server = require("obex-files").files(require("obex-gatt").gatt());';
const ON_UART = 'require("obex-files").files(require("obex-ble").ble());';
const BATTERY = "NRF.setServices({ 0x180f: { 0x2a19: { value: 9, notify: true } } });";
const NOTIFY = "NRF.updateServices({ 0x180f: { 0x2a19: { value: 8, notify: true } } })";

async function start(code = SERVING, options = {}) {
  const { board, time } = await rig("espruino", { code, usb: false, storage: 99_000, ...options });
  const all = { board, time, printed: "" };
  board.ble.onData = (bytes) => (all.printed += Buffer.from(bytes));
  time.advance(2000);
  const open = () => gattTransport(board.central());
  return Object.assign(all, {
    open,
    connect: (settings) => time.drive(ObexClient.connect(open, settings)),
    type: (line) => board.ble.write(Buffer.from(`\x10${line}\n`)),
    async roundTrip(client, data = DATA) {
      await time.drive(client.put("a.bin", data));
      sameBytes(board.files().get("a.bin"), data);
      sameBytes(await time.drive(client.get("a.bin")), data);
      assert.equal(board.errors, []);
    },
  });
}

/** A central that follows the page by hand. Each call returns the notifications that it causes. */
function byHand({ board, time }) {
  const heard = [];
  board.connectBle();
  board.gatt.onNotification = (uuid, bytes) => uuid === FROM_BOARD && heard.push(p.toHex(bytes));
  const wait = (milliseconds) => (time.advance(milliseconds), heard.splice(0));
  const writer = (uuid) => (hex) => (board.gatt.write(uuid, p.hex(hex)), wait(30));
  return { wait, control: writer(CONTROL), data: writer(TO_BOARD) };
}

test("the conversation of the protocol's page", async () => {
  const { control, data, wait } = byHand(await start());
  assert.equal(control("01"), ["800100c8" + "00".repeat(16)]);
  assert.equal([control("0214"), data("80000710000400")], [[], []], "nothing comes without credit");
  const [reply] = control("03000500");
  assert.is(reply, "00a0000c10000400cb00000001");
  assert.equal(wait(500), [reply], "it is repeated until it is counted");
  assert.equal([control("03010500"), wait(5000)], [[], []]);
  assert.equal(data("810003"), ["01a00003"]);
});

test("a grant comes for each 200 that writes cost, until it is counted", async () => {
  const { control, data, wait } = byHand(await start());
  control("0214");
  const pieces = ["020190" + "00".repeat(17), ...Array(7).fill("00".repeat(20))];
  assert.equal(pieces.map(data), [...Array(7).fill([]), ["8101"]]);
  assert.equal([wait(200), control("03000001"), wait(1000)], [["8101"], [], []]);
});

test("what breaks the protocol closes the stream, and the next one works", async () => {
  const all = await start();
  const { control, data } = byHand(all);
  assert.equal(data("80000710000400"), ["82"]);
  for (const command of ["09", "0213", "0281", "02", "03000500"])
    assert.equal(control(command), ["82"], command);
  assert.equal([control("0214"), control("03050500")], [[], ["82"]], "a count of unsent frames");
  await all.roundTrip(await all.connect(), p.sample(500));
});

test("a client that gives no credit is dropped, and the board sleeps again", async () => {
  const all = await start();
  const { control, data, wait } = byHand(all);
  control("0214");
  data("80000710000400");
  assert.equal([wait(29_000), wait(3000)], [[], ["82"]]);
  wait(5000);
  assert.not(all.board.awake);
});

for (const mtu of [23, 53, 131, 247]) {
  test(`files pass both ways in pieces that fill an MTU of ${mtu}, and none is dropped`, async () => {
    const all = await start();
    const { gatt } = all.board;
    gatt.mtu = mtu;
    const client = await all.connect();
    const sizes = { written: 0, notified: 0 };
    const { write, onNotification } = gatt;
    const note = (key, bytes) => (sizes[key] = Math.max(sizes[key], bytes.length));
    gatt.write = (uuid, bytes) => (note("written", bytes), write.call(gatt, uuid, bytes));
    gatt.onNotification = (uuid, bytes) => (note("notified", bytes), onNotification(uuid, bytes));
    await all.roundTrip(client);
    const size = Math.min(mtu - 3, 128);
    assert.equal([sizes, gatt.dropped], [{ written: size, notified: size }, 0]);
  });
}

test("the console answers in the middle of a transfer, and hears nothing of it", async () => {
  const all = await start();
  const client = await all.connect();
  let asked = 0;
  const onProgress = (bytes) => bytes < DATA.length && all.type(`print("answer",${++asked})`);
  await all.time.drive(client.put("a.bin", DATA, { onProgress }));
  sameBytes(await all.time.drive(client.get("a.bin", { onProgress })), DATA);
  all.time.advance(100);
  assert.ok(asked > 20);
  assert.is(all.printed, Array.from({ length: asked }, (_, n) => `answer ${n + 1}\r\n`).join(""));
});

for (const version of ["2v20", "2v29"]) {
  test(`${version}: however long the program stalls, no write is lost`, async () => {
    const all = await start(
      SERVING + 'var full; E.on("errorFlag", function () { full = true; });',
      {
        version,
      },
    );
    const client = await all.connect();
    for (let at = 50; at < 20_000; at += 1100) all.time.after(at, () => all.board.stall(1000));
    await all.roundTrip(client);
    assert.is(all.board.evaluate("full"), undefined);
  });
}

test("notifications that a maker's own crowd out are sent again", async () => {
  const all = await start(BATTERY + SERVING);
  const client = await all.connect();
  all.board.evaluate(`setInterval(function () { for (var n = 0; n < 6; n++) ${NOTIFY}; }, 37)`);
  await all.roundTrip(client);
  assert.ok(all.board.gatt.dropped > 100, `${all.board.gatt.dropped} were dropped`);
});

test("any one lost notification is made up for", async () => {
  const all = await start();
  const data = p.sample(450);
  for (let lost = 1, count = Infinity; lost <= count; lost++) {
    const link = all.board.central();
    const { onNotification } = all.board.gatt;
    count = 0;
    all.board.gatt.onNotification = (...parts) => ++count !== lost && onNotification(...parts);
    const client = await all.time.drive(gattTransport(link).then(ObexClient.connect));
    await all.roundTrip(client, data);
    await all.time.drive(client.close());
    assert.ok(count > 25);
  }
});

test("a maker's services stay, whichever come first, and close() takes only ours away", async () => {
  const battery = "0000180f-0000-1000-8000-00805f9b34fb";
  for (const code of [BATTERY + SERVING, SERVING + BATTERY]) {
    const { board, time } = await start(code);
    assert.equal([...board.gatt.services().keys()], [battery, SERVICE]);
    board.evaluate("server.close()");
    time.advance(1000);
    assert.equal([[...board.gatt.services().keys()], board.awake], [[battery], false]);
  }
});

test("services that the program sets later get ours back after the next connection", async () => {
  const all = await start();
  all.board.connectBle();
  all.board.evaluate(BATTERY);
  all.board.disconnectBle();
  await all.roundTrip(await all.connect(), p.sample(500));
  assert.is(all.board.gatt.services().size, 2);
});

test("the service asks for the passkey that the console does", async () => {
  const all = await start('NRF.setSecurity({ passkey: "123456", mitm: 1 });' + SERVING);
  assert.match((await rejection(all.connect())).message, "pair with it");
  all.board.gatt.paired = true;
  await all.roundTrip(await all.connect(), p.sample(500));
});

test("a lost link leaves no part of a file, and the client connects again", async () => {
  const all = await start();
  const client = await all.connect({ retries: 0 });
  const onProgress = (bytes) => bytes > 5000 && all.time.after(0, () => all.board.disconnectBle());
  await rejection(all.time.drive(client.put("a.bin", DATA, { onProgress })));
  assert.equal(
    all.board.rawNames().filter((name) => !/^obex|boot/.test(name)),
    [],
  );
  await all.roundTrip(client);
});

test("a later version of the service is named, and not guessed at", async () => {
  const { board, time } = await start();
  const link = board.central();
  const { onNotification } = board.gatt;
  board.gatt.onNotification = (uuid, bytes) => onNotification(uuid, bytes.with(1, 2));
  assert.match((await rejection(time.drive(gattTransport(link)))).message, /version 2.*update/);
});

test("without the service, the client turns to the Nordic UART one", async () => {
  const all = await start(ON_UART, { baud: 100_000 });
  await all.roundTrip(await all.connect(), p.sample(2000));
});

for (const [what, code, closes] of [
  ["with no server", ""],
  ["that is locked", 'E.setPassword("x"); E.lockConsole();'],
  ["beside a service that nothing serves", SERVING, true],
]) {
  test(`a console ${what} gets no OBEX`, async () => {
    const { board, connect } = await start(code);
    if (closes) (board.connectBle(), board.evaluate("server.close()"));
    assert.match((await rejection(connect())).message, /Only Espruino's console answers/);
    assert.equal([board.ble.bytesToBoard, board.errors], [13, []]);
  });
}

test("a client that hears the console come back does not go on", async () => {
  const { board, time, connect } = await start(ON_UART);
  const client = await connect();
  for (let press = 0; press < 3; press++) board.pressButton();
  board.evaluate('print("<- Serial1")');
  time.advance(100);
  const before = board.ble.bytesToBoard;
  const { message } = await rejection(time.drive(client.put("a.txt", "\nvar ran = true;\n")));
  assert.match(message, /Only Espruino's console answers/);
  assert.equal([board.ble.bytesToBoard - before, board.evaluate("typeof ran")], [13, "undefined"]);
});

test("a program may still use the bare link, as for the console", async () => {
  const { time, open, board } = await start("");
  const transport = await time.drive(open());
  let heard = "";
  transport.listen((bytes) => (heard += Buffer.from(bytes)), assert.unreachable);
  transport.write(Buffer.from("\x10print(7)\n"), 10);
  await time.drive(new Promise((resolve) => time.after(100, resolve)));
  assert.equal([heard, board.ble.bytesToBoard], ["7\r\n", 10]);
});

test("a maker's program that is built with --entry serves it too", async () => {
  const entry = join(tempFolder(), "main.js");
  fs.writeFileSync(entry, BATTERY + SERVING);
  const all = await start(undefined, { code: undefined, entry });
  await all.roundTrip(await all.connect(), p.sample(2000));
  assert.is(all.board.gatt.services().size, 2);
});

test("firmware that does not use the service has nothing of it", async () => {
  for (const firmware of ["uart", "inbox", "ble"])
    assert.not.match(await loadFirmware("espruino", { firmware }), /a220000|Services|lockConsole/);
});

test.run();
