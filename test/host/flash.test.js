import fs from "node:fs";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { simulate } from "tiny-obex/sim";
import { flashEspruino } from "../../dist/lib/host/flash/espruino.js";
import { loadFirmware } from "../../dist/lib/bundler/firmware.js";
import * as p from "../support/packets.js";
import { CLI, ROOT, run, serveTcp, stopAll, tcpPipe } from "../support/processes.js";
import { BOARDS, rawClientOn, rejection, rig, tempFolder } from "../support/rig.js";

const OLD = "var mine = 1;";

test.after.each(stopAll);

async function flash(board, port, ...flags) {
  const cwd = tempFolder();
  // flash.sh promises an answer within 15 s.
  const result = await run(
    join(ROOT, "flash.sh"),
    ["--board", board, ...(port ? ["--port", port] : []), ...flags],
    { cwd, timeout: 15_000 },
  );
  return {
    ...result,
    saved: fs.readdirSync(cwd).map((file) => fs.readFileSync(join(cwd, file), "utf8")),
  };
}

async function modelConsole(name, options, damage = (text) => text) {
  const board = await simulate(name, { code: OLD, ...options });
  const { port, send } = await tcpPipe((bytes) =>
    board.console.write(Buffer.from(damage(bytes.toString("latin1")), "latin1")),
  );
  board.console.onData = send;
  return { board, port, program: () => board.program ?? board.storage.read(".bootcde") };
}

function entry(code) {
  const path = join(tempFolder(), "app.js");
  fs.writeFileSync(path, code);
  return ["--entry", path];
}

const exitsWith =
  (...codes) =>
  ({ code, err }, ...words) => {
    assert.ok(codes.includes(code), `it gave ${code}: ${err}`);
    for (const word of words) assert.match(err, word);
  };
const fails = exitsWith(1, 3);
const isWrongUsage = exitsWith(2);

test("no port, a missing one and a silent board", async () => {
  fails(await flash("kaluma"), "No port was given", "--port");
  const silent = `tcp://${await serveTcp((socket) => socket.resume())}`;
  await Promise.all(
    BOARDS.map(async (board) => {
      fails(await flash(board, "/dev/tiny-obex-none"), "/dev/tiny-obex-none", "no such device");
      const result = await flash(board, silent);
      fails(result, silent, "the board is silent");
      assert.not.match(result.err, "baud");
    }),
  );
});

test("too little space changes nothing", async () => {
  for (const [name, options, flags] of [
    ["espruino", { storage: 5000 }, []],
    ["kaluma", {}, entry(`//${"x".repeat(600_000)}`)],
  ]) {
    const { port, program } = await modelConsole(name, options);
    fails(await flash(name, port, ...flags), port, "too little space");
    assert.is(program(), OLD);
  }
});

test("a failed verification is reported, the old program is saved, and the damaged one is gone", async () => {
  const espruino = await modelConsole("espruino");
  espruino.board.onFlashChanged = () =>
    espruino.board.storage.files.get(".bootcde")?.fill(0x21, 0, 1);
  // The model takes a block without checking it.
  const kaluma = await modelConsole("kaluma", {}, (text) => text.replace("function", "Function"));
  for (const [name, { port, program }] of Object.entries({ espruino, kaluma })) {
    const result = await flash(name, port);
    fails(result, port, "verification failed");
    assert.equal([result.saved, program() || ""], [[OLD], ""]);
  }
});

for (const name of BOARDS) {
  test(`${name}: a program that throws at start, or that the runtime cannot parse, is a failure`, async () => {
    const { port, program } = await modelConsole(name);
    fails(await flash(name, port, ...entry("a?.b")), "1:1 ?.");
    assert.is(program(), OLD);
    fails(await flash(name, port, ...entry("missing();")), port, "fails at start", "missing");
    const forced = await flash(name, port, "--force", ...entry("global?.b"));
    assert.is(forced.code, 0, forced.err);
    assert.match(forced.err, /warning: .*app\.js:1:1 \?\./);
  });

  test(`${name}: the settings reach the firmware`, async () => {
    const { port, board } = await modelConsole(name);
    const [tx, rx] = name === "kaluma" ? [12, 13] : ["D28", "D29"];
    const result = await flash(
      name,
      port,
      "--baud",
      "9600",
      "--max-packet",
      "300",
      "--tx",
      `${tx}`,
      "--rx",
      `${rx}`,
    );
    assert.is(result.code, 0, result.err);
    assert.match(result.out, /upload \[#+\] 100%[^]*verify \[#+\] 100%/);
    assert.match(
      result.out,
      /\nleft on the board: [\d,]+ of [\d,]+ bytes of Storage, and .*RAM.*\n$/,
    );
    assert.is(JSON.stringify(board.uartSettings), JSON.stringify({ baud: 9600, tx, rx }));
    const reply = await new Promise(
      (resolve) => ((board.uart.onData = resolve), board.uart.write(p.connect())),
    );
    assert.is(Buffer.from(reply).readUInt16BE(5), 300);
    board.time.stop();
  });
}

test("--entry puts a backup back, and warns of a module that peers could write", async () => {
  const { port, program, board } = await modelConsole("espruino");
  const old = "var mine = '\xb0';";
  board.setFile(".bootcde", Buffer.from(old, "latin1"));
  const folder = tempFolder();
  const code =
    'var obex = require("obex"); function later() { require("my.lib"); require("my.js"); }';
  const { err } = await flash("espruino", port, "--backup-dir", folder, ...entry(code));
  assert.equal(err.match(/Peers can write \S+/g), ["Peers can write my.lib,"]);
  const stored = program();
  assert.match(stored, "later(){");
  const result = await flash("espruino", port, "--entry", join(folder, fs.readdirSync(folder)[0]));
  assert.equal(
    [result.code, program(), result.saved],
    [0, old, [Buffer.from(stored, "latin1").toString()]],
  );
});

test("settings that make no sense are refused before the port is touched", async () => {
  for (const [board, flags, words] of [
    ["kaluma", ["--firmware", "ble"], 'no "ble" firmware'],
    ["kaluma", ["--tx", "D28", "--rx", "D29"], "means nothing to kaluma"],
    ["espruino", ["--tx", "D28"], "both pins"],
    ["espruino", ["--password", "x", ...entry("1")], "no effect"],
  ])
    isWrongUsage(await flash(board, "/dev/tiny-obex-none", ...flags), words);
});

test("a board with Bluetooth alone is flashed over it, also through noise, and again after the button", async () => {
  const { board, time } = await rig("espruino", { code: OLD, usb: false, baud: 25_000 });
  const upload = {
    program: await loadFirmware("espruino", { firmware: "ble" }),
    modules: new Map(),
  };
  const flashIt = () =>
    time.drive(flashEspruino(board.ble.transport(), upload, { backup() {}, progress() {} }));
  board.connectBle();
  board.ble.faults.flip = 0.0001;
  await flashIt();
  board.ble.faults.flip = 0;
  assert.is(rawClientOn(board.ble, time).put("a.txt", "1"), 0xa0);
  assert.match((await rejection(flashIt())).message, /silent/);
  for (let press = 0; press < 3; press++) board.pressButton();
  await flashIt();
});

test("ble: says so when its library or its adapter is missing", async () => {
  const cwd = tempFolder();
  const hook = `export const resolve = (name, context, next) => next(name.replace("@stoprocent/", "@absent/"), context);`;
  fs.writeFileSync(join(cwd, "hook.mjs"), hook);
  fs.writeFileSync(
    join(cwd, "without.mjs"),
    'import { register } from "node:module"; register("./hook.mjs", import.meta.url);',
  );
  // This keeps noble off the machine's own adapter.
  const env = { BLUETOOTH_HCI_SOCKET_UART_PORT: join(cwd, "none") };
  const line = [CLI, "flash", "--board", "espruino", "--port", "ble:Puck.js 1234"];
  const [withoutLibrary, withoutAdapter] = await Promise.all(
    [["--import", "./without.mjs"], []].map((flags) =>
      run(process.execPath, [...flags, ...line], { cwd, env }),
    ),
  );
  fails(withoutLibrary, "ble:Puck.js 1234", "@stoprocent/noble, which is not installed");
  fails(withoutAdapter, "ble:Puck.js 1234", /Bluetooth (LE )?adapter/);
});

test.run();
