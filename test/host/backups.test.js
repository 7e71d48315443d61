// What flash saves goes back byte for byte, and what it cannot serve it leaves alone.

import fs from "node:fs";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { loadFirmware } from "../../dist/lib/bundler/firmware.js";
import { loadProgram } from "../../dist/lib/bundler/program.js";
import { formatBackupName, parseBackupName } from "../../dist/lib/host/flash/backups.js";
import { flashEspruino } from "../../dist/lib/host/flash/espruino.js";
import { flashKaluma } from "../../dist/lib/host/flash/kaluma.js";
import { loadBackup } from "../../dist/lib/host/flash/restore.js";
import * as p from "../support/packets.js";
import { BOARDS, rejection, rig, tempFolder } from "../support/rig.js";

const STAMP = "20260102030405678";
const DEGREES = "// 20 \xb0C\r\nvar mine = 1;\r";
const EVERY_BYTE = p.sample(700).toString("latin1");
const own = (program, modules = []) => ({ program, modules: new Map(modules) });

function fileWith(name, content, folder = tempFolder()) {
  fs.writeFileSync(join(folder, name), content, "latin1");
  return join(folder, name);
}

async function start(name, options) {
  const { board, time } = await rig(name, { code: "", ...options });
  const wire = options?.boardId?.startsWith("ESP")
    ? board.uart
    : options?.usb === false
      ? board.ble
      : board.console;
  if (wire === board.ble) board.connectBle();
  return {
    board,
    stored: () =>
      Object.fromEntries(board.rawNames().map((file) => [file, board.storage.read(file)])),
    /** Returns the folder of the backups. */
    async flash(upload) {
      const folder = tempFolder();
      const backup = (file, content) =>
        fileWith(formatBackupName({ board: name, stamp: STAMP, name: file }), content, folder);
      const run = name === "espruino" ? flashEspruino : flashKaluma;
      await time.drive(run(wire.transport(), upload, { backup, progress() {} }));
      return folder;
    },
  };
}

async function espruinoWith(files, options) {
  const all = await start("espruino", options);
  for (const [name, content] of Object.entries(files))
    all.board.setFile(name, Buffer.from(content, "latin1"));
  return all;
}

test("any boot file's backup brings back all that was saved with it, and nothing else stays", async () => {
  for (const old of [
    {
      ".bootcde": DEGREES,
      ".bootrst": "var kept = '\xb0';",
      ".varimg": EVERY_BYTE,
      obex: EVERY_BYTE,
    },
    { ".varimg": EVERY_BYTE, obex: "exports.a = 1;" },
    { ".bootcde": "\xacfresh;", ".varimg": EVERY_BYTE, obex: "exports.a = 1;" },
  ]) {
    for (const name of Object.keys(old).filter((file) => file !== "obex")) {
      const { flash, stored } = await espruinoWith(old);
      const folder = await flash(own("var fresh;", [["obex", "exports.b = 2;"]]));
      // 0xAC is the token of "var".
      assert.equal(stored(), { obex: "exports.b=2;", ".bootcde": "\xacfresh;" });
      await flash(
        loadBackup("espruino", join(folder, `espruino-${STAMP}-${name.slice(1)}.backup.js`)),
      );
      assert.equal(stored(), old, name);
    }
  }
});

test("a module's backup goes back alone, and what it replaces is saved in turn", async () => {
  const { flash, stored } = await espruinoWith({ ".bootcde": DEGREES, "obex-files": "new" });
  const path = fileWith(`espruino-${STAMP}-obex-files.backup.js`, EVERY_BYTE);
  const folder = await flash(loadBackup("espruino", path));
  assert.equal(stored(), { ".bootcde": DEGREES, "obex-files": EVERY_BYTE });
  assert.equal(
    fs.readdirSync(folder).map((file) => fs.readFileSync(join(folder, file), "latin1")),
    ["new"],
  );
});

test("a restored program gets the library's modules only where the board has none", async () => {
  const path = fileWith("espruino-bootcde.backup.js", 'require("obex-srm");require("obex-ram");');
  const { flash, stored } = await espruinoWith({ "obex-ram": "exports.old = 1;" });
  await flash(loadBackup("espruino", path));
  assert.is(stored()["obex-ram"], "exports.old = 1;");
  assert.is(stored()["obex-srm"], fs.readFileSync("dist/espruino/obex-srm.js", "latin1"));
});

test("the names that the release's command and page gave are understood", () => {
  for (const [file, name] of [
    ["espruino-20260102030405678-bootrst.backup.js", ".bootrst"],
    ["espruino-20260102030405678-obex-checked.backup.js", "obex-checked"],
    ["kaluma-20260102030405678-program.backup.js", "program"],
    ["espruino-varimg.backup.js", ".varimg"],
    ["espruino-bootcde.backup (1).js", ".bootcde"],
    ["main.backup.js", undefined],
  ])
    assert.is(parseBackupName(file)?.name, name, file);
  assert.throws(
    () => loadBackup("espruino", fileWith(`kaluma-${STAMP}-program.backup.js`, "1")),
    /backup from kaluma/,
  );
});

test("kaluma: a backup goes back with its byte-order mark, its line ends and its odd bytes", async () => {
  const old = `\xef\xbb\xbf/*\nimport "x";\r\r\n*/${DEGREES}`;
  const { flash } = await start("kaluma");
  await flash(loadBackup("kaluma", fileWith(`kaluma-${STAMP}-program.backup.js`, old)));
  for (let round = 0; round < 2; round++) {
    const path = join(await flash(own("var fresh;")), `kaluma-${STAMP}-program.backup.js`);
    assert.is(fs.readFileSync(path, "latin1"), old);
    await flash(loadBackup("kaluma", path));
  }
});

test("a program that is not UTF-8 keeps its bytes, beside the library too", async () => {
  for (const name of BOARDS) {
    const { flash } = await start(name);
    await flash(await loadProgram(name, fileWith("main.js", `${DEGREES}"\xb0"`)));
    const folder = await flash(own("var fresh;"));
    assert.is(
      fs.readFileSync(join(folder, fs.readdirSync(folder)[0]), "latin1"),
      name === "kaluma" ? `${DEGREES}"\xb0"` : '\n\xacmine=1;"\xb0"',
    );
  }
  const importing = fileWith("main.js", 'import "tiny-obex/kaluma"; console.log("\xb0");');
  assert.match((await loadProgram("kaluma", importing)).bytes, 'console.log("\xb0");');
});

test("a board that a firmware does not suit is refused with the reason, and keeps its program", async () => {
  const program = await loadFirmware("espruino", { firmware: "inbox" });
  const [uart, ble] = [{ link: "uart" }, { link: "ble" }];
  for (const [options, firmware, words] of [
    [{ boardId: "ESP32" }, uart, /only console/],
    [{ boardId: "ESP32" }, ble, /compacting/],
    [{ boardId: "ESP8266_4MB" }, uart, /only console/],
    [{ boardId: "BANGLEJS2", usb: false }, ble, /clock's loader.*GPS/],
    [{ boardId: "BANGLEJS2", usb: false }, undefined, /clock's loader/],
    [{ boardId: "JOLTJS" }, uart, /no usual pins for Serial1.*--tx/],
    [{}, { ...uart, uart: "Serial2" }, /no usual pins for Serial2/],
    [{}, { ...uart, uart: "Serial5" }, /has no Serial5/],
    [{}, { ...uart, tx: "D28", rx: "D99" }, /has no D99/],
    [{ boardId: "PICO_R1_3" }, ble, /no Bluetooth/],
    [{ boardId: "MICROBIT2", usb: false, button: false }, ble, /locked out/],
  ]) {
    const { flash, board } = await espruinoWith({ ".bootcde": DEGREES }, options);
    const { message } = await rejection(flash({ ...own(program), firmware }));
    assert.match(message, words);
    assert.equal([message.endsWith("Nothing was changed"), board.writes], [true, 0]);
  }
});

test("a Bangle.js gets its clock's loader back", async () => {
  const { flash, stored } = await espruinoWith(
    { ".bootcde": "var fresh;" },
    { boardId: "BANGLEJS2", usb: false },
  );
  await flash(loadBackup("espruino", fileWith(`espruino-${STAMP}-bootcde.backup.js`, DEGREES)));
  assert.equal(stored(), { ".bootcde": DEGREES });
});

test("an ERROR line at start fails as an exception does, and lack of memory is named", async () => {
  for (const [code, words] of [
    ["Serial1.setup(115200);", /fails at start: ERROR: Invalid RX or TX pins$/],
    ['print("OUT OF MEMORY    at f (:1:1)");', /the board is out of memory/],
    ['print("New interpreter error: LOW_MEMORY,MEMORY");', /the board is out of memory/],
  ]) {
    const { flash } = await start("espruino");
    assert.match((await rejection(flash(own(code)))).message, words);
  }
  const { flash, board } = await start("espruino");
  await flash(own('print("New interpreter error: LOW_MEMORY");'));
  board.evaluate('JSON.stringify = function () { print("OUT OF MEMORY"); throw 0; }');
  assert.match((await rejection(flash(own("1")))).message, /out of memory: type reset\(\)/);
});

test.run();
