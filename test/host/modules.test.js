// What flash does about modules, and what it says of the room that is left.

import fs from "node:fs";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { loadProgram, modulesOf } from "../../dist/lib/bundler/program.js";
import { flashEspruino } from "../../dist/lib/host/flash/espruino.js";
import { flashKaluma } from "../../dist/lib/host/flash/kaluma.js";
import { describeRoom } from "../../dist/lib/host/flash/room.js";
import { ESPRUINO_PROJECTS, project } from "../bundler/projects.js";
import { rawClientOn, rejection, rig } from "../support/rig.js";

const OLD = "var mine=1;";

async function boardWith(files, options = {}, name = "espruino") {
  const { board, time } = await rig(name, { code: OLD, files, ...options });
  const [saved, warnings] = [[], []];
  const events = {
    backup: (file) => void saved.push(file),
    progress() {},
    warn: (text) => warnings.push(text),
  };
  const wire = options.usb === false ? board.ble : board.console;
  if (wire === board.ble) board.connectBle();
  async function flash(code, checkOptions) {
    const upload = await loadProgram(name, project({ "main.js": code }), checkOptions);
    const run = name === "espruino" ? flashEspruino : flashKaluma;
    return time.drive(run(wire.transport(), upload, events));
  }
  return { board, time, flash, saved, warnings, names: () => board.rawNames().sort() };
}

test("modules that are no longer needed are saved and removed, and their room counts", async () => {
  const big = `//${"x".repeat(15_000)}`;
  const files = { obex: big, "obex-files": big, "obex-notes.txt": "mine", obexy: "mine" };
  const { flash, saved, names } = await boardWith(files);
  const { removed } = await flash(`var text = "${"y".repeat(12_000)}"; // require("obex")`);
  assert.equal(removed, ["obex", "obex-files"]);
  assert.equal(saved.sort(), [".bootcde", "obex", "obex-files"]);
  assert.equal(names(), [".bootcde", "obex-notes.txt", "obexy"]);
});

test("a program that is too large even so changes nothing", async () => {
  const { flash, names, board } = await boardWith({ obex: "1" });
  assert.match((await rejection(flash(`"${"y".repeat(41_000)}"`))).message, "too little space");
  assert.equal([names(), board.storage.read(".bootcde")], [[".bootcde", "obex"], OLD]);
});

test("modules stay for the code that may require them", async () => {
  const user = 'exports.later = function () { return require("obex"); };';
  for (const [files, code, kept] of [
    [{ obex: "1", mine: user }, 'require("mine")', "obex"],
    [{ obex: "1", ".boot0": user.replace("exports", "global") }, "1", "obex"],
    [{ "obex-mine": "exports.a = 1;" }, 'require("obex-mine")', "obex-mine"],
    [{}, 'var name = "obex-ram"; require(name);', "obex-ram"],
  ]) {
    const { flash, names } = await boardWith(files);
    assert.equal([(await flash(code)).removed, names().includes(kept)], [[], true], code);
  }
});

test("a missing module is named before anything is changed", async () => {
  const { flash, board, saved, warnings } = await boardWith({ Stored: "exports.a = 1;" });
  const present = 'require("Storage"); require("Stored");';
  const { message } = await rejection(flash(`${present}\nrequire("BME280"); require('a"b');`));
  assert.match(message, /main\.js:2:1 requires "BME280", which is not in modules\/.*"a"b"/);
  assert.not.match(message, "Stor");
  assert.equal([board.storage.read(".bootcde"), saved], [OLD, []]);

  await flash(`${present} try { require("Maybe"); } catch (e) {}`);
  await flash('setTimeout(function () { require("Late"); }, 1e6);', { force: true });
  assert.equal(
    warnings.map((text) => /requires "(\w+)"/.exec(text)[1]),
    ["Maybe", "Late"],
  );
});

test("only a real call of require counts", () => {
  const code = `// require("obex-sd")
    var a = 'require("obex-ble")', b = a.require("obex-srm"), c = /require("obex-vcard")/;
    require( /* this one */ \`obex-ram\` );`;
  assert.equal([...modulesOf(code).keys()], [...modulesOf('require("obex-ram")').keys()]);
  assert.ok(modulesOf(code).has("obex-ram"));
});

for (const [title, { files, prints }] of Object.entries(ESPRUINO_PROJECTS)) {
  test(`on the model: ${title}`, async () => {
    const printed = [];
    await rig("espruino", { entry: project(files), onPrint: (text) => printed.push(text.trim()) });
    assert.equal(printed, [prints]);
  });
}

test("a program gets its library as tokens, with no module, and its onInit runs", async () => {
  const { flash, board, time, names } = await boardWith({});
  await flash(`import { inbox, uart } from "tiny-obex/espruino";
    function onInit() { inbox(uart(Serial1, 115200)); }`);
  assert.equal(names(), [".bootcde"]);
  assert.match(board.storage.read(".bootcde"), "\xaaonInit(){");

  assert.is(rawClientOn(board.uart, time).put("a.txt", "1"), 0xa0);
});

test("a program that only Espruino can read gets the library as modules", async () => {
  const { flash, board, time, names } = await boardWith({});
  const text = fs.readFileSync("test/released/programs/10ae46a/espruino/inbox.js", "utf8");
  const upload = await loadProgram(
    "espruino",
    project({ "main.js": `${text}\nfunction never() { a b = ; }` }),
    { force: true },
  );
  assert.ok(upload.modules.has("obex"));
  await flash('var name = "obex", obex = require(name); obex.inbox(obex.uart(Serial1, 115200));');
  assert.ok(names().includes("obex"));
  assert.is(rawClientOn(board.uart, time).put("a.txt", "1"), 0xa0);
});

// The models have no JsVars, so these programs bring their own figures.
const MEMORY = "process.memory = function () { return { free: 2000, total: 2630 }; };";

test("flash tells what is left", async () => {
  const { flash, board } = await boardWith({ "data.bin": "x".repeat(968) });
  const flashed = await flash(MEMORY);
  // Each file has a header of 32 bytes, and is padded to a multiple of 4.
  const program = 32 + Math.ceil(board.storage.read(".bootcde").length / 4) * 4;
  assert.is(
    describeRoom(flashed),
    `left on the board: ${(40_960 - 1000 - program).toLocaleString("en")} of 40,960 bytes of Storage, and 2,000 of 2,630 JsVars of RAM`,
  );
  const pico = await boardWith({}, {}, "kaluma");
  const { storage, ram } = await pico.flash("var a;");
  assert.equal([storage.total - storage.left, ram], [7, undefined]);
});

test("a line that the program has taken is asked nothing", async () => {
  const { flash, board } = await boardWith({}, { usb: false });
  assert.is((await flash(`${MEMORY} var home = "Bluetooth";`)).ram.left, 2000);
  const flashed = await flash(`${MEMORY} var heard = "";
    E.setConsole(null, { force: true }); Bluetooth.on("data", function (text) { heard += text; });`);
  assert.equal([flashed.ram, board.evaluate("heard")], [undefined, ""]);
  assert.match(describeRoom(flashed), "cannot tell");
});

test.run();
