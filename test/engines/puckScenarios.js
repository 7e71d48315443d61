import fs from "node:fs";
import { join } from "node:path";
import * as assert from "uvu/assert";
import { loadFirmware } from "../../dist/lib/bundler/firmware.js";
import { modulesOf } from "../../dist/lib/bundler/program.js";
import { filesOf, flashEspruino } from "../../dist/lib/host/flash/espruino.js";
import * as p from "../support/packets.js";
import { ROOT } from "../support/processes.js";
import { rejection } from "../support/rig.js";
import { ON_EVERY_BOARD } from "./nrf52Scenarios.js";
import { BODY_SCENARIOS } from "./bodyScenarios.js";
import { CONSOLE_SCENARIOS } from "./consoleScenarios.js";
import { QUEUE_SCENARIOS } from "./queueScenarios.js";
import { runScenarios } from "./scenarios.js";
import { peerOn, STORAGE_SCENARIOS } from "./storageScenarios.js";
import { EVERY_PART, workout } from "./workout.js";

async function install(chip, choice) {
  await chip.install(new Map([[".bootcde", await loadFirmware("espruino", choice)]]));
  await chip.connectBle();
}

const answers = async (chip) => (await chip.exchange("uart", p.connect()))[0] === 0xa0;

const onStorage = Object.entries(STORAGE_SCENARIOS).map(([name, scenario]) => [
  name,
  async ({ device: { chip } }) => {
    await install(chip);
    await scenario(await peerOn((bytes) => chip.exchange("uart", bytes)), chip.evaluate);
  },
]);

const inBodies = BODY_SCENARIOS.map(({ name, firmware, scenario }) => [
  name,
  async ({ device: { chip } }) => {
    await install(chip, firmware);
    await scenario((bytes) => chip.exchange("uart", bytes), chip.wait);
  },
]);

const onQueue = Object.entries(QUEUE_SCENARIOS).map(([name, scenario]) => [
  name,
  async ({ device: { chip } }) =>
    scenario({
      version: await chip.evaluate("process.env.VERSION"),
      install: (code) => chip.install(new Map([[".bootcde", code]])).then(chip.connectBle),
      evaluate: chip.evaluate,
      stalledUart: (bytes, behindEvent) => chip.exchangeStalledUart(bytes, behindEvent),
      overflows: (writes) => chip.overflowsWith(writes),
    }),
]);

const installWithModules = (chip, program) =>
  chip.install(filesOf({ program, modules: modulesOf(program) }));

const onConsole = CONSOLE_SCENARIOS.map(([name, scenario]) => [
  name,
  ({ device: { chip } }) =>
    scenario({
      start: (program) => installWithModules(chip, program),
      async typeOverBle(text) {
        let heard = "";
        chip.transport("ble").listen((bytes) => (heard += bytes));
        await chip.connectBle();
        await chip.exchange("ble", Buffer.from(text));
        return heard;
      },
    }),
]);

const SCENARIOS = {
  ...Object.fromEntries(onConsole),
  ...ON_EVERY_BOARD,
  ...Object.fromEntries(onQueue),
  ...Object.fromEntries(onStorage),
  ...Object.fromEntries(inBodies),

  async "with every part, the RAM lasts through every kind of request"({ device: { chip } }) {
    await install(chip, EVERY_PART);
    await workout(chip, EVERY_PART);
  },

  async "over BLE, a whole window waits out a stall in the receive queue"({ device: { chip } }) {
    await install(chip, { firmware: "ble", browse: true });
    const data = p.sample(3 * 122);
    await chip.exchange("ble", p.connect());
    const reply = await chip.exchange(
      "ble",
      p.packet(0x02, p.name("a.bin"), p.length(data.length)),
    );
    const window = p.headerOf(reply, 0xf9).readUInt32BE();
    const size = window / 3 - 6;
    const packets = [0, 1, 2].map((at) =>
      p.packet(0x02, p.body(data.subarray(at * size, (at + 1) * size))),
    );
    assert.is(p.toHex(await chip.exchangeStalled(packets)), "900003".repeat(3));
    assert.is(p.toHex(await chip.exchange("ble", p.packet(0x82, p.endOfBody()))), "a00003");
    await chip.exchange("ble", p.connectToFolders());
    const first = await chip.exchange("ble", p.packet(0x83, p.name("a.bin")));
    assert.equal(p.bodyOf([first]), data);
  },

  async "the example that listens on demand turns the UART off, and on again"({
    device: { chip },
  }) {
    const example = fs.readFileSync(join(ROOT, "examples/espruino/on-demand.js"), "utf8");
    await installWithModules(chip, `${example} setInterval(wake, 100000);`);
    for (let round = 0; round < 2; round++) {
      await chip.wait(round ? 35_000 : 101_000);
      assert.ok(await answers(chip));
      await chip.wait(65_000);
      assert.not((await chip.status()).uartOn);
    }
  },

  async "flash fails on an ERROR line, on a pin that is not there, and for lack of memory"({
    device: { chip },
  }) {
    for (const [upload, words] of [
      [{ program: "Serial1.setup(115200);" }, /ERROR: Invalid RX or TX pins/],
      [{ program: "1", firmware: { link: "uart", tx: "D0", rx: "D99" } }, /has no D99/],
      [{ program: "for (var all = [];;) all.push(new Uint8Array(500));" }, /out of memory/],
    ]) {
      const events = { backup() {}, progress() {} };
      const flashing = flashEspruino(
        chip.transport("ble"),
        { ...upload, modules: new Map() },
        events,
      );
      assert.match((await rejection(flashing)).message, words);
    }
  },

  async "tokenised code, a module and a save() image go back as they were, and run"({
    device,
    flash,
  }) {
    const { chip } = device;
    const sums = () =>
      chip.evaluate(
        'require("Storage").list().sort().map(function(n){return n+E.CRC32(require("Storage").read(n))})',
      );
    await chip.evaluate('(global.saved="\\xb0C",save())');
    // 0xAA is the token of "function", and 0xAB that of "return".
    await chip.evaluate('require("Storage").write(".bootcde","\\xaa f(){\\xab 42}")');
    await chip.evaluate('require("Storage").write("obex","exports.a=\'\\xb0\'")');
    const before = await sums();
    assert.is(before.length, 3);
    const folder = await flash(["--entry", join(ROOT, "examples/espruino/inbox.js")]);
    const backup = fs.readdirSync(folder).find((name) => name.includes("bootcde"));
    await flash(["--entry", join(folder, backup)]);
    await device.reboot();
    assert.equal(await sums(), before);
    assert.equal(await chip.evaluate("[f(),saved.charCodeAt(0)]"), [42, 0xb0]);
  },
};

const ON_WIRED_CONSOLE = {
  async "the UART carries nothing on other pins, at another rate, or when set up in mid-byte"({
    device: { chip },
  }) {
    const reply = 'Serial1.on("data",function(){Serial1.write(0xa0)});';
    const move = 'E.setConsole("Bluetooth",{force:true});';
    const wait = "for(var t=getTime()+.1;getTime()<t;);";
    for (const [code, works] of [
      [`${move}${wait}Serial1.setup(115200,{tx:D28,rx:D29});`, true],
      [`${move}${wait}Serial1.setup(115200,{tx:D30,rx:D29});`, false],
      [`${move}${wait}Serial1.setup(115200,{tx:D28,rx:D31});`, false],
      [`${move}${wait}Serial1.setup(57600,{tx:D28,rx:D29});`, false],
      [`${move}${wait}Serial1.setup(115200);`, false],
      [`${move}Serial1.setup(115200,{tx:D28,rx:D29});`, false],
    ]) {
      await chip.install(new Map([[".bootcde", code + reply]]));
      assert.is(await answers(chip), works, code);
    }
  },

  async "flash.sh works through Serial1's own console, which then serves OBEX"({ device, flash }) {
    const { chip } = device;
    await chip.disconnectBle();
    await chip.setBaud(9600);
    await flash(["--firmware", "inbox"], device.uart.port);
    await chip.setBaud(115200);
    assert.ok(await answers(chip));
    await chip.connectBle();
    assert.is(await chip.evaluate("6*7"), 42);
  },
};

export function runOnPucks(pucks) {
  for (const puck of pucks) {
    const skipped = /2v2[05]$/.test(puck.title) ? Object.keys(ON_WIRED_CONSOLE) : [];
    if (skipped.length)
      console.log(
        `Skipping Serial1's console on ${puck.title}: it does not come up in the emulator`,
      );
    runScenarios([puck], { scenarios: { ...SCENARIOS, ...ON_WIRED_CONSOLE }, skipped });
  }
}
