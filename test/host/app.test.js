// The Bangle.js app on the model: its folder, its installation, and what it shares.

import fs from "node:fs";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { gattTransport, ObexClient, sync } from "tiny-obex/node";
import { RealTime, simulate } from "tiny-obex/sim";
import * as p from "../support/packets.js";
import { cli, listening, stopAll, tcpPipe } from "../support/processes.js";
import { rejection, rig, sameBytes, tempFolder } from "../support/rig.js";
import { contentOf } from "./peers.js";
import { folderWith } from "./support.js";

const APP = ["--board", "espruino", "--firmware", "bangle"];
const LOADER = "var clock = true;";
const RECORDER = {
  "recorder.info": JSON.stringify({
    src: "recorder.app.js",
    files: "recorder.info,recorder.app.js,recorder.img",
    data: "recorder.json,track.state;recorder.log?.csv",
  }),
  "recorder.app.js": "1",
  "recorder.img": "picture",
};

const times = [];
test.after.each(() => (times.splice(0).forEach((time) => time.stop()), stopAll()));

async function openApp(files = RECORDER) {
  const { board, time } = await rig("espruino", { firmware: "bangle", storage: 500_000, files });
  time.advance(100);
  board.gatt.mtu = 131;
  const connect = () => time.drive(ObexClient.connect(() => gattTransport(board.central())));
  return { board, time, connect };
}

/** A watch whose console is on a socket. */
async function watchWith(options) {
  const time = new RealTime();
  times.push(time);
  const board = await simulate("espruino", {
    time,
    code: LOADER,
    boardId: "BANGLEJS2",
    usb: false,
    storage: 200_000,
    ...options,
  });
  board.connectBle();
  const { address, send } = await tcpPipe((bytes) => board.ble.write(bytes));
  board.ble.onData = send;
  const cwd = tempFolder();
  return {
    board,
    cwd,
    flash: (...flags) => cli(["flash", "-p", `tcp://${address}`, ...flags], { cwd }),
  };
}

test("firmware writes the App Loader's folder, and overwrites only a copy of it", async () => {
  const out = join(tempFolder(), "apps/obex");
  for (let round = 0; round < 2; round++)
    assert.is((await cli(["firmware", ...APP, "--out", out])).code, 0);
  const read = (name) => fs.readFileSync(join(out, name), "latin1");
  const { id, version, icon, readme, supports, storage } = JSON.parse(read("metadata.json"));
  assert.equal(
    [id, supports, storage.map(({ name }) => name)],
    ["obex", ["BANGLEJS2"], ["obex.app.js", "obex.img"]],
  );
  assert.ok([readme, ...storage.map(({ url }) => url)].every(read));
  assert.ok(read(icon).startsWith("\x89PNG") && read("ChangeLog").startsWith(`${version}:`));

  const other = folderWith({ "README.md": "mine" });
  for (const [flags, words] of [
    [["--out", other], "has README.md already"],
    [["--out", join(other, "README.md")], "is not a folder"],
    [[], "name it with --out"],
  ]) {
    const { code, err } = await cli(["firmware", ...APP, ...flags]);
    assert.equal([code, err.includes(words)], [2, true], err);
  }
  assert.equal(contentOf(other), { "README.md": "mine" });
});

test("flash installs and opens the app, and leaves the clock's loader and the modules", async () => {
  const { board, cwd, flash } = await watchWith({ files: { obex: "1", "obex.app.js": "old();" } });
  const { code, err } = await flash(...APP);
  assert.equal([code, err.includes("warning")], [0, false], err);
  assert.equal([board.storage.read(".bootcde"), board.storage.read("obex")], [LOADER, "1"]);
  const record = board.storage.readJSON("obex.info");
  assert.ok(
    [record.src, record.icon, ...record.files.split(",")].every((name) => board.storage.read(name)),
  );
  assert.is(board.screen[0], "Bangle.js 1a2b");

  const [backup, ...others] = fs.readdirSync(cwd);
  board.connectBle();
  board.storage.write("obex.app.js", "newer();");
  assert.equal([others, (await flash("--board", "espruino", "--entry", backup)).code], [[], 0]);
  assert.equal(
    [board.storage.read("obex.app.js"), board.storage.read(".bootcde")],
    ["old();", LOADER],
  );
});

test("flash refuses the app on another board, and with a password where there is no passkey", async () => {
  for (const [boardId, flags, words] of [
    ["PUCKJS", [], "for a Bangle.js 2, and this is a PUCKJS"],
    ["BANGLEJS2", ["--password", "x"], "set a passkey on the watch"],
  ]) {
    const { board, flash } = await watchWith({ boardId });
    const { code, err } = await flash(...APP, ...flags);
    assert.equal([code, err.includes(words), board.writes], [1, true, 0], err);
  }
  const { flash } = await watchWith({
    files: { ".boot0": 'NRF.setSecurity({ passkey: "123456" });' },
  });
  const { code, err } = await flash(...APP, "--password", "x");
  assert.is(code, 0, err);
});

test("sync fetches a recorder's logs, and later only what they have grown by", async () => {
  const { board, time, connect } = await openApp();
  let [log, row] = ["", 0];
  function record(rows) {
    const text = Array.from({ length: rows }, () => `${1700000000 + row++},51.5,-0.12\n`).join("");
    board.storage.open("recorder.log0.csv", "a").write(text);
    log += text;
  }
  record(800);
  const [client, folder] = [await connect(), tempFolder()];
  // sync waits for the disk too, so the board's time passes beside it.
  async function fetch(options) {
    const turning = setInterval(() => time.advance(5), 0);
    return sync(client, ":", folder, options).finally(() => clearInterval(turning));
  }
  await fetch({ onProgress: () => record(1) });
  const first = contentOf(folder)["recorder.log0.csv"];
  assert.ok(first.length >= 800 * 22 && first.length < log.length && log.startsWith(first));
  assert.equal(Object.keys(contentOf(folder)).sort(), [
    "recorder.img",
    "recorder.info",
    "recorder.log0.csv",
  ]);

  const { changes } = await fetch();
  assert.equal(
    changes.map(({ kept }) => kept),
    [first.length],
  );
  assert.is(contentOf(folder)["recorder.log0.csv"], log);
  assert.equal((await fetch()).changes, []);
});

test("only what an app or the settings own is refused, and a PUT reads no record", async () => {
  const { board, time, connect } = await openApp({
    ...RECORDER,
    "setting.json": '{"clock":"my.clock"}',
  });
  const client = await connect();
  const takes = (name) =>
    time.drive(client.put(name, "1")).then(
      () => true,
      () => false,
    );
  const { files } = board.storage;
  const read = [];
  files.get = (name) => (read.push(name), Map.prototype.get.call(files, name));
  for (const name of ["recorder.im", "recorder.csv", "track.st", "my.c", "notes.json", "route.gpx"])
    assert.ok(await takes(name), name);
  for (const name of [
    "recorder.img",
    "recorder.json",
    "recorder.more.json",
    "track.state",
    "my.clock",
    "sched.json",
    "new.info",
    "new.boot.js",
  ])
    assert.not(await takes(name), name);
  assert.not(read.includes("recorder.info"));
  board.storage.write("late.info", '{"files":"late.font"}');
  assert.not(await takes("late.font"), "an app that was installed meanwhile");
});

test("the screen shows the peer, the progress and what has arrived", async () => {
  const { board, time, connect } = await openApp();
  assert.equal(board.screen.slice(1, 2), ["Nobody is connected"]);
  const client = await connect();
  const seen = new Set();
  const onProgress = () => board.screen.forEach((line) => seen.add(line));
  await time.drive(client.put("route.gpx", p.sample(60_000), { onProgress }));
  await time.drive(client.get("route.gpx", { onProgress }));
  for (const pattern of [
    /^With c0:de/,
    /^Getting route.gpx$/,
    /^Sending route.gpx$/,
    /^[1-5]\d kB of 60 kB$/,
  ])
    assert.ok(
      [...seen].some((line) => pattern.test(line)),
      String(pattern),
    );
  await time.drive(client.close());
  time.advance(5000);
  assert.equal(board.screen.slice(1), [
    "Nobody is connected",
    "Sharing files while open",
    "Sent 1, received 1",
    "+ route.gpx",
  ]);
  assert.not(board.awake);
});

test("leaving the app in the middle of a file ends the session, and keeps no part", async () => {
  const { board, time, connect } = await openApp();
  const [client, before] = [await connect(), board.rawNames()];
  const leave = () => board.evaluate("Bangle.showClock()");
  const onProgress = (bytes) => bytes > 9000 && board.screen.length && leave();
  const { message } = await rejection(
    time.drive(client.put("a.bin", p.sample(60_000), { onProgress })),
  );
  assert.match(message, "open the OBEX app");
  time.advance(5000);
  assert.equal(
    [board.rawNames(), board.screen, board.awake, board.errors],
    [before, [], false, []],
  );
});

test("sim serves the app on a socket, to one client after another", async () => {
  const { address } = await listening(["sim", ...APP]);
  const cwd = folderWith({ "a.bin": p.sample(3000) });
  const run = (...line) => cli([...line, "-p", `tcp://${address}`], { cwd, encoding: "latin1" });
  assert.is((await run("push", "a.bin")).code, 0);
  sameBytes(Buffer.from((await run("cat", "a.bin")).out, "latin1"), p.sample(3000));
});

test.run();
