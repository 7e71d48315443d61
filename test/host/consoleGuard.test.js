// A password beside an open console is not installed.

import { test } from "uvu";
import * as assert from "uvu/assert";
import { RealTime, simulate } from "tiny-obex/sim";
import { openConsoleIn } from "../../dist/lib/bundler/check/openConsole.js";
import { cli, stopAll, tcpPipe } from "../support/processes.js";
import { folderWith } from "./support.js";

const KEEP = ["--firmware", "ble", "--keep-console"];
const PROGRAM = `require("obex").inbox(require("obex-gatt").gatt(), {
  parts: [require("obex-password").passwordServer({ password: "x" })] });`;
const LOCK = 'E.setPassword("open sesame"); E.lockConsole();';

const time = new RealTime();
test.after(() => (time.stop(), stopAll()));

async function boardWith(code) {
  const board = await simulate("espruino", { time, code, storage: 200_000 });
  const { address, send } = await tcpPipe((bytes) => board.console.write(bytes));
  let printed = "";
  board.console.onData = (bytes) => ((printed += Buffer.from(bytes)), send(bytes));
  const cwd = folderWith({ "open.js": PROGRAM, "plain.js": "var fresh = 1;" });
  const flash = (...flags) =>
    cli(["flash", "--board", "espruino", "-p", `tcp://${address}`, ...flags], { cwd });
  return { board, flash, printed: () => printed };
}

test("flash refuses the pair, says how to guard the console, and changes nothing", async () => {
  const { board, flash } = await boardWith("var mine;");
  for (const [flags, words] of [
    [[...KEEP, "--password", "x"], /pointless: lock it with --console-password/],
    [[...KEEP, "--console-password", "x".repeat(21)], /1 to 20 characters/],
    [[...KEEP, "--console-password", "é"], /plain ASCII/],
    [["--keep-console"], /goes with --firmware ble/],
    [
      ["--entry", "open.js", "--whole-library"],
      /pointless: call E.setPassword\(\) and E.lockConsole\(\).*--force/,
    ],
  ]) {
    const { code, err } = await flash(...flags);
    assert.equal([code, words.test(err)], [2, true], err);
  }
  assert.is(board.console.bytesToBoard, 0);
});

test("a program's guard counts only if it locks, and not in a comment", () => {
  for (const guard of [
    LOCK,
    'NRF.setSecurity({ passkey: "123456" });',
    "E.setConsole(null, { force: true });",
  ])
    assert.not(openConsoleIn(PROGRAM + guard), guard);
  for (const guard of ["", `// ${LOCK}`, 'E.setPassword("x");'])
    assert.ok(openConsoleIn(PROGRAM + guard), guard);
  assert.not(openConsoleIn(PROGRAM.replaceAll("gatt", "ble")));
});

test("the firmware locks the console, and again for each new peer", async () => {
  const { board, flash, printed } = await boardWith("var mine;");
  const { code, err } = await flash(
    ...KEEP,
    "--password",
    "x",
    "--console-password",
    "open sesame",
  );
  assert.equal([code, err.includes("warning")], [0, false], err);
  const type = async (line) => {
    const before = printed().length;
    board.console.write(Buffer.from(line + "\n"));
    await new Promise((resolve) => time.after(20, resolve));
    return printed().slice(before);
  };
  assert.match(await type("6*7"), "Invalid password");
  assert.match(await type("open sesame"), "Logged in");
  board.connectBle();
  board.disconnectBle();
  assert.match(await type("6*7"), "Invalid password");
});

test("flash logs in to a locked console, and only with the right password", async () => {
  const { board, flash } = await boardWith(LOCK);
  const entry = ["--entry", "plain.js"];
  assert.match((await flash(...entry)).err, "locked: give its password with --console-password");
  assert.match((await flash(...entry, "--console-password", "no")).err, "password is wrong");
  assert.is(board.writes, 0);
  assert.is((await flash(...entry, "--console-password", "open sesame")).code, 0);
  assert.is(board.evaluate("fresh"), 1);
});

test.run();
