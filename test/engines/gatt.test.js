// The GATT service on Espruino's own firmware, at the SoftDevice's calls and with six buffers.

import * as assert from "uvu/assert";
import { gattTransport, ObexClient } from "tiny-obex/node";
import { loadFirmware } from "../../dist/lib/bundler/firmware.js";
import { modulesOf } from "../../dist/lib/bundler/program.js";
import { asStored } from "../../dist/lib/bundler/output/stored.js";
import { flashEspruino } from "../../dist/lib/host/flash/espruino.js";
import * as p from "../support/packets.js";
import { rejection, sameBytes } from "../support/rig.js";
import { Central } from "./Central.js";
import { runScenarios } from "./scenarios.js";
import { PUCK, PUCKS } from "./targets.js";

const FIRMWARE = { firmware: "ble", keepConsole: true, browse: true };
/** The budget counts on the last release. The others must fit an MDBT42Q's stack. */
const [BUDGET, SMALLEST_STACK] = [6100, 7672];
const BESIDE_A_MAKER = `
  var server = require("obex").inbox(require("obex-gatt").gatt());
  var written = [];
  NRF.setServices({ 0xbcde: { 0xabcd: { value: 0, notify: true, writable: true,
    onWrite: function (event) { written.push(event.data[0]); } } } });
  function chatter() {
    for (var n = 0; n < 6; n++) NRF.updateServices({ 0xbcde: { 0xabcd: { value: n, notify: true } } });
  }`;

async function install(chip, code, modules = []) {
  const files = [[".bootcde", code], ...modules];
  await chip.install(new Map(files.map(([name, text]) => [name, asStored(text)])));
  await chip.wait(100);
}

async function connect(chip, radio, settings) {
  const central = new Central(chip);
  const link = await central.connect(radio);
  const client = await central.drive(ObexClient.connect(() => gattTransport(link), settings));
  return { central, client };
}

async function putListGet({ device: { chip }, title }, size, radio, isStalled) {
  await install(chip, await loadFirmware("espruino", FIRMWARE));
  const { central, client } = await connect(chip, radio);
  if (isStalled) central.isStalled = isStalled;
  const data = p.sample(size);
  let asked = 0;
  const onProgress = (bytes) => bytes < size && central.type(`\x10print("n",${++asked})\n`);
  const [, put] = await central.timed(client.put("a.bin", data, { onProgress }));
  const answeredInPut = central.printed.split("\n").length - 1;
  const [listed] = await central.drive(client.list());
  const [fetched, get] = await central.timed(client.get("a.bin", { onProgress }));
  await central.drive(new Promise((resolve) => central.time.after(500, resolve)));

  assert.equal([listed.name, listed.size], ["a.bin", size]);
  sameBytes(fetched, data);
  assert.ok(answeredInPut > size / 2000, "the console answers during the transfer");
  const answers = central.printed
    .replaceAll("\x11", "")
    .replaceAll("\x13", "")
    .match(/n \d+\r/g);
  assert.equal(
    answers,
    Array.from({ length: asked }, (_, index) => `n ${index + 1}\r`),
  );
  const [{ overflowed, dropped }, stack] = [await chip.status(), await chip.stackUsed()];
  assert.equal([overflowed, await chip.evaluate("E.getErrorFlags()")], [false, []]);
  assert.ok(stack <= (title === PUCK.title ? BUDGET : SMALLEST_STACK), `${stack} bytes of C stack`);
  console.log(
    `\n  ${size} bytes at an MTU of ${radio.mtu}: put ${put} ms, get ${get} ms, ${asked} console answers, ${dropped} notifications refused, ${stack} bytes of stack`,
  );
}

runScenarios(PUCKS, {
  scenarios: {
    "16 kB are put, listed and got over the service while the console answers": (bed) =>
      putListGet(bed, 16_384, { mtu: 53 }),

    "so are 4 kB at the least MTU, with stalls, where a long notification is refused": (bed) =>
      putListGet(bed, 4096, { mtu: 23, cuts: false }, (now) => now % 700 < 300),

    async "the service lives beside a maker's, whose notifications crowd its grants out"({
      device: { chip },
    }) {
      await install(chip, BESIDE_A_MAKER, modulesOf(BESIDE_A_MAKER));
      const { central, client } = await connect(chip, { mtu: 53 });
      central.type("\x10setInterval(chatter,40)\n");
      const data = p.sample(3000);
      await central.drive(client.put("a.bin", data));
      const makers = "0000abcd-0000-1000-8000-00805f9b34fb";
      central.type("\x10clearInterval()\n");
      await central.drive(new Promise((resolve) => central.time.after(100, resolve)));
      await chip.connectionEvent([{ uuid: makers, bytes: [7] }], 50);
      assert.equal(await chip.evaluate("written"), [7]);
      assert.is(
        await chip.evaluate('E.CRC32(require("Storage").read("a.bin"))>>>0'),
        p.crc32(data).readUint32BE(),
      );
      assert.ok((await chip.status()).dropped > 0);
    },

    async "a console gets only the probe, which does nothing"({ device: { chip } }) {
      await install(chip, "var mine = 1;");
      const central = new Central(chip);
      const link = await central.connect();
      const { message } = await rejection(
        central.drive(ObexClient.connect(() => gattTransport(link))),
      );
      assert.match(message, "Only Espruino's console answers");
      assert.match(central.printed, /(^|\n|>)0\r\n>?$/);
      assert.not.match(central.printed, "Uncaught");
    },

    async "a console's password holds for each new peer, and lets flash in"({ device: { chip } }) {
      const choice = { ...FIRMWARE, password: "files", consolePassword: "a b" };
      await install(chip, await loadFirmware("espruino", choice));
      const type = async (line) => String(await chip.exchange("ble", Buffer.from(line + "\n")));
      const { central, client } = await connect(chip, { mtu: 53 }, { password: "files" });
      await central.drive(client.put("a.txt", "1"));
      assert.match(await type("6*7"), "Invalid password");
      assert.match(await type("a b"), "Logged in");
      await chip.disconnectBle();
      await chip.connectBle();
      assert.match(await type("6*7"), "Invalid password");

      const upload = { program: "var fresh = 5;", modules: new Map() };
      const flash = (password) =>
        flashEspruino(chip.transport("ble"), upload, { backup() {}, progress() {} }, password);
      assert.match((await rejection(flash())).message, "console is locked");
      assert.match((await rejection(flash("wrong"))).message, "password is wrong");
      await flash("a b");
      assert.is(await chip.evaluate("fresh"), 5);
    },

    async "without the service, a page finds the MTU from the notifications"({ device: { chip } }) {
      await install(chip, await loadFirmware("espruino", { firmware: "ble", browse: true }));
      const central = new Central(chip);
      const link = await central.connect({ mtu: 53 });
      central.isStalled = (time) => time % 330 < 100;
      const written = new Set();
      const watched = ({ write, subscribe }) => ({
        write: (bytes) => (written.add(bytes.length), write(bytes)),
        subscribe,
      });
      const channels = async (...wanted) => (await link.channels(...wanted))?.map(watched);
      const open = () => gattTransport({ ...link, channels, mtu: undefined });
      const client = await central.drive(ObexClient.connect(open, { retries: 0 }));
      const data = p.sample(4000);
      await central.drive(client.abilities());
      await central.drive(client.put("a.bin", data));
      sameBytes(await central.drive(client.get("a.bin")), data);
      assert.is(Math.max(...written), 50);
    },

    async "a passkey guards the service as it does the console"({ device: { chip } }) {
      const code = 'NRF.setSecurity({ passkey: "123456", mitm: 1, display: 1 });' + BESIDE_A_MAKER;
      await install(chip, code, modulesOf(code));
      const ours = Object.entries(await chip.characteristics()).filter(([uuid]) =>
        /^a22/.test(uuid),
      );
      assert.equal(
        ours.map(([, { open }]) => open),
        [false, false, false],
      );
    },
  },
});
