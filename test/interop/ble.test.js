// The commands over Bluetooth LE: noble, btvirt's controllers, bleno, and the firmware on its model.

import fs from "node:fs";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { simulate } from "tiny-obex/sim";
import { contentOf } from "../host/peers.js";
import { folderWith } from "../host/support.js";
import * as p from "../support/packets.js";
import { CLI, cli, pty, start, stopAll, until } from "../support/processes.js";
import { sameBytes } from "../support/rig.js";
import { advertise, controller, startLeAir } from "./ble/air.js";

const NAME = "Puck.js 1a2b";
const DATA = p.sample(20_000);
const FILES = { firmware: "ble", browse: true, checked: true };

const cleanUps = [];
test.after.each(() => {
  cleanUps.splice(0).forEach((cleanUp) => cleanUp());
  stopAll();
});

async function inRange(options, files = {}) {
  const air = await startLeAir();
  const board = await simulate("espruino", { storage: 200_000, ...options });
  const radio = await advertise(air, NAME, board);
  cleanUps.push(radio.stop, () => board.time.stop());
  const env = {
    BLUETOOTH_HCI_SOCKET_UART_PORT: await controller(air),
    TINY_OBEX_PORT: `ble:${NAME}`,
  };
  const cwd = folderWith(files);
  const command = (line, ...more) =>
    cli([...line.split(" "), ...more], { cwd, env, encoding: "latin1" });
  async function succeeds(...line) {
    const { code, out, err } = await command(...line);
    assert.is(code, 0, err);
    return out;
  }
  return { air, board, radio, env, cwd, command, succeeds };
}

test("a scan finds the board, and each client command reaches it and lets it go", async () => {
  const { cwd, radio, succeeds } = await inRange(FILES, { "site/a.bin": DATA, "b.txt": "b" });
  const [found] = JSON.parse(await succeeds("ports --ble --timeout 1 --json"));
  assert.equal([found.path, found.likely], [`ble:${NAME}`, true]);
  assert.match(await succeeds("sync site :"), "1 copied");
  assert.is(Math.max(...radio.writes), 16, "no release drops what waits behind such a write");
  assert.match(
    await succeeds("sync site : --port", `ble:${found.address.toUpperCase()}`),
    "1 unchanged",
  );
  for (const line of [
    "push b.txt",
    "cp b.txt c.txt",
    "mv c.txt d.txt",
    "rm b.txt",
    "pull / -o back",
  ])
    await succeeds(line);
  assert.equal(contentOf(join(cwd, "back")), { "a.bin": DATA.toString("latin1"), "d.txt": "b" });
  assert.is(await succeeds("cat a.bin"), DATA.toString("latin1"));
  assert.is(await succeeds("ls d.txt"), "        1  d.txt\n");
  assert.match(await succeeds("df"), /^1\d{5} bytes free/);
  await until(() => !radio.connections, "the link's end");
});

test("a transfer goes on from where a lost link cut it", async () => {
  const { board, radio, command } = await inRange(FILES, { "a.bin": DATA });
  radio.onWrite = () => {
    if (board.ble.bytesToBoard < 12_000) return;
    radio.onWrite = undefined;
    radio.drop();
  };
  const { code, err } = await command("push a.bin");
  assert.equal([code, /link was lost: trying again/.test(err)], [0, true], err);
  sameBytes(board.files().get("a.bin"), DATA);
  assert.ok(board.ble.bytesToBoard < 1.3 * DATA.length, `${board.ble.bytesToBoard} bytes`);
});

test("Ctrl-C sends ABORT, and ends the link", async () => {
  const { board, radio, env, cwd } = await inRange({ ...FILES, baud: 20_000 }, { "a.bin": DATA });
  const child = start(process.execPath, [CLI, "push", "a.bin", "--trace"], { cwd, env });
  await child.prints(/ body=\d+B/);
  child.kill("SIGINT");
  assert.is(await child.ended, 130);
  assert.match(child.err, /> ABORT.*\n< OK/);
  await until(() => !radio.connections, "the link's end");
  assert.is(board.files().size, 0);
});

test("flash puts the firmware on a board by its console, which then takes a file", async () => {
  const { board, cwd, succeeds } = await inRange(
    { code: "var mine = 1;", usb: false },
    { "a.txt": "1" },
  );
  assert.match(
    await succeeds("flash --board espruino --firmware ble --port", `ble:${NAME}`),
    "verified",
  );
  const backup = fs.readdirSync(cwd).find((name) => name.endsWith(".backup.js"));
  assert.is(contentOf(cwd)[backup], "var mine = 1;");
  await succeeds("push a.txt");
  sameBytes(board.files().get("a.txt"), Buffer.from("1"));
});

test("the service beside the console is found, resumes after a lost link, and leaves flash its way", async () => {
  const { board, radio, succeeds } = await inRange(
    { ...FILES, keepConsole: true, usb: false },
    { "a.bin": DATA, "next.js": "var next = 1;" },
  );
  radio.onWrite = () => radio.ownWrites.length === 100 && radio.drop();
  await succeeds("push a.bin");
  assert.is(await succeeds("ls"), "    20000  a.bin\n");
  assert.is(await succeeds("cat a.bin"), DATA.toString("latin1"));
  assert.equal([radio.writes, Math.max(...radio.ownWrites)], [[], 128]);
  assert.ok(radio.ownWrites.filter((size) => size === 128).length < (1.3 * DATA.length) / 128);
  await succeeds("flash --board espruino --entry next.js --port", `ble:${NAME}`);
  assert.equal([board.evaluate("next"), board.errors], [1, []]);
});

test("a console gets no OBEX", async () => {
  const { board, command } = await inRange({ code: "", usb: false }, { "a.txt": "\nvar ran;\n" });
  const { code, err } = await command("push a.txt");
  assert.equal(
    [code, /Only Espruino's console answers/.test(err), board.ble.bytesToBoard],
    [3, true, 13],
    err,
  );
});

test("a wrong name, a device that is no board and a silent adapter are each named as such", async () => {
  const { air, board, command } = await inRange({ firmware: "ble" });
  cleanUps.push((await advertise(air, "Lamp", board, "fff0")).stop);
  const lamp = await command("ls --port ble:Lamp");
  assert.match(lamp.err, "no Nordic UART service");
  const env = { BLUETOOTH_HCI_SOCKET_UART_PORT: (await pty()).path };
  const [unknown, silent] = await Promise.all([
    command("ls --port ble:Puck"),
    cli(["ports", "--ble"], { env }),
  ]);
  assert.match(unknown.err, `no such device is advertising`);
  assert.match(unknown.err, `In range: "${NAME}"`);
  assert.match(silent.err, "adapter is turned off, or does not answer");
  assert.equal([lamp.code, unknown.code, silent.code, silent.out], [3, 3, 3, ""]);
});

test.run();
