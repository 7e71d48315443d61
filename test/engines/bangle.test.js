// The app in the Web IDE's Bangle.js 2 emulator. SCREENSHOTS names a folder for its screens.

import fs from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { test as uvu } from "uvu";
import * as assert from "uvu/assert";
import { gattTransport, ObexClient, sync } from "tiny-obex/node";
import { appFiles } from "../../dist/lib/bundler/bangle/app.js";
import { loadFirmware } from "../../dist/lib/bundler/firmware.js";
import { flashEspruino } from "../../dist/lib/host/flash/espruino.js";
import * as p from "../support/packets.js";
import { rejection, sameBytes, tempFolder } from "../support/rig.js";
import { Bangle } from "./Bangle.js";

const LOADER = "var clock = true;";

if (!process.env.ESPRUINO_IDE) console.log("Skipping the Bangle.js 2 emulator: set ESPRUINO_IDE");

function test(name, scenario) {
  if (!name.match(process.env.SCENARIO ?? "")) return;
  (process.env.ESPRUINO_IDE ? uvu : uvu.skip)(name, async () => {
    const watch = await Bangle.start({ ".bootcde": LOADER });
    try {
      await scenario(watch);
      assert.not.match(watch.printed, /Uncaught|MEMORY|FIFO_FULL/);
    } catch (error) {
      error.message += `\nThe watch printed: ${JSON.stringify(watch.printed.slice(-400))}`;
      throw error;
    } finally {
      watch.stop();
    }
  });
}

const appWith = async (choice) =>
  appFiles(await loadFirmware("espruino", { firmware: "bangle", ...choice }));

async function store(watch, choice) {
  for (const [name, content] of await appWith(choice)) await watch.store(name, content);
}

/** As a launcher does that needs no reset. */
async function open(watch) {
  await watch.evaluate('void eval(require("Storage").read("obex.app.js"))');
  await sleep(100);
}

async function connect(watch, settings) {
  const link = await watch.connect();
  return ObexClient.connect(() => gattTransport(link), { retries: 0, ...settings });
}

function shoot(watch, name) {
  const png = watch.screenshot();
  if (process.env.SCREENSHOTS) fs.writeFileSync(join(process.env.SCREENSHOTS, `${name}.png`), png);
  return png.toString("base64");
}

test("flash installs it beside the clock's loader, and files go both ways", async (watch) => {
  const upload = {
    program: "",
    modules: new Map(),
    app: await appWith(),
    firmware: { link: "gatt" },
  };
  await flashEspruino(watch.console(), upload, { backup: assert.unreachable, progress() {} });
  assert.is(await watch.evaluate('require("Storage").read(".bootcde")'), LOADER);
  const icon = await watch.evaluate('g.imageMetrics(require("Storage").read("obex.img"))');
  assert.equal([icon.width, icon.height], [48, 48]);

  const screens = new Set([shoot(watch, "idle")]);
  const client = await connect(watch);
  const data = p.sample(48_000);
  await client.put("a-long-name-of-a-café.gpx", "1");
  await client.put("notes.txt", "1");
  let midway;
  const onProgress = (bytes) => void (bytes < 36_000 && (midway = shoot(watch, "transfer")));
  await client.put("route.gpx", data, { onProgress });
  sameBytes(await client.get("route.gpx"), data);
  await sleep(1200);
  assert.is(screens.add(midway).add(shoot(watch, "done")).size, 3);
});

test("sync fetches a recorder's growing logs", async (watch) => {
  await store(watch);
  await open(watch);
  await watch.evaluate(
    `void (row = 0, record = function (rows) {
    var log = require("Storage").open("recorder.log0.csv", "a");
    while (rows--) log.write(1700000000 + row++ + ",51.5,-0.12\\n"); })`.replace(/\n */g, ""),
  );
  const upTo = (rows) =>
    Array.from({ length: rows }, (_, n) => `${1700000000 + n},51.5,-0.12\n`).join("");
  await watch.evaluate("record(2000)");
  const [client, folder] = [await connect(watch), tempFolder()];
  const copy = () => fs.readFileSync(join(folder, "recorder.log0.csv"), "utf8");
  await watch.evaluate("recording = setInterval(record, 50, 1)");
  await sync(client, ":", folder);
  const rows = await watch.evaluate("(clearInterval(recording), record(5), row)");
  const first = copy();
  assert.ok(first.length >= upTo(2000).length && upTo(rows).startsWith(first));
  const { changes } = await sync(client, ":", folder);
  assert.equal([changes.map(({ kept }) => kept), copy()], [[first.length], upTo(rows)]);
  assert.equal((await sync(client, ":", folder)).changes, []);
});

test("among 1,000 files, a PUT reads no app's record", async (watch) => {
  await store(watch);
  await watch.evaluate(
    `(function (S) { for (var n = 0; n < 100; n++) {
    var id = "app" + n, files = [id + ".info", id + ".app.js", id + ".img"];
    S.writeJSON(files[0], { id: id, name: id, src: files[1], files: files.join(), data: id + ".json" });
    S.write(files[1], "1"); S.write(files[2], "1");
    for (var m = 0; m < 7; m++) S.write("data" + n + "-" + m + ".bin", "1"); } })(require("Storage"))`.replace(
      /\n */g,
      "",
    ),
  );
  const reading = async (work) => {
    const before = watch.flashRead;
    await work();
    return watch.flashRead - before;
  };
  const opening = await reading(() => open(watch));
  const client = await connect(watch);
  const plain = await reading(() => watch.evaluate('require("Storage").write("plain.txt","1")'));
  const put = await reading(() => client.put("app1.im", "1"));
  console.log(
    `\n  bytes of flash read: ${opening} to open the app, ${put} by a PUT, ${plain} by Storage.write`,
  );
  assert.is((await rejection(client.put("app99.img", "1"))).code, 0xc3);
  assert.ok(put < 12 * plain, "a few searches of the flash, and not one for each app");
  assert.ok((await client.list()).length > 900);
});

test("its button ends the session in the middle of a file, and its memory comes back", async (watch) => {
  await store(watch, { password: "x" });
  const state = "[process.memory().usage, Object.keys(global), require('Storage').list()]";
  async function visit() {
    await watch.evaluate("void (Bangle.showClock = function () { Bangle.setUI(); })");
    await open(watch);
    const client = await connect(watch, { password: "x" });
    const during = await watch.evaluate("process.memory().usage");
    let pressed;
    const onProgress = (bytes) => void (bytes > 4000 && (pressed ??= watch.press()));
    await rejection(client.put("a.bin", p.sample(400_000), { onProgress }));
    await watch.disconnect();
    await sleep(1500);
    return [during, await watch.evaluate(state)];
  }
  const [before, globals, files] = await watch.evaluate(state);
  const [[during, first], [, second]] = [await visit(), await visit()];
  console.log(
    `\n  JsVars: ${before} before, ${during} while open, ${first[0]} and ${second[0]} after a visit`,
  );
  assert.equal(
    [first[1].filter((name) => !globals.includes(name) && /^[a-z$_]|OBEX/.test(name)), first[2]],
    [[], files],
  );
  // What stays is the service's entry in the table, and built-in objects that were used for the first time.
  assert.ok(first[0] - before < (during - before) / 10 && second[0] <= first[0]);
});

uvu.run();
