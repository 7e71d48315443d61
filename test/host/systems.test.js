// Windows and macOS, at the boundary to serialport's and noble's native code.

import assert from "node:assert/strict";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "uvu";
import { folderServices, FolderStore, ServerSession, streamTransport } from "tiny-obex/node";
import { CLI, ROOT, run, serveTcp, start, stopAll } from "../support/processes.js";
import { inSweeps } from "../support/rig.js";
import { folderWith, tree } from "./support.js";

const STAND_INS = ["--import", new URL("systems/standIns.js", import.meta.url).href];
const NORDIC_UART = "6e400001b5a3f393e0a9e50e24dcca9e";
const PACKETS = [
  { connectable: true, localName: "Logger" },
  { connectable: false, serviceUuids: [NORDIC_UART] },
];
const TEXT = Array.from({ length: 1500 }, (_, line) => `${line},${line * line}\n`).join("");

const slow = inSweeps(test);
const withNoble = fs.existsSync(join(ROOT, "node_modules/@stoprocent/noble")) ? test : test.skip;

test.after.each(stopAll);

const settings = (system, cwd = ROOT) => ({
  cwd,
  env: { SYSTEM: JSON.stringify(system), TINY_OBEX_PORT: undefined, TEMP: tmpdir() },
});
const command = (system, line, cwd) =>
  run(process.execPath, [...STAND_INS, CLI, ...line.split(" ")], settings(system, cwd));

/** Runs statements that have the package as `obex`. */
function program(system, code) {
  const text = `import * as obex from "tiny-obex/node"; ${code}`;
  return run(process.execPath, [...STAND_INS, "--input-type=module", "-e", text], settings(system));
}

async function boardWith(files) {
  const dir = folderWith(files);
  const address = await serveTcp(
    (socket) => new ServerSession(streamTransport(socket), folderServices(new FolderStore(dir))),
  );
  return { dir, tcpPort: +address.split(":")[1] };
}

const OPEN_ERRORS = {
  win32: [
    ["Opening COM3: File not found", /no such device/],
    ["Opening /dev/ttyUSB0: Unknown error code 3", /no such device/],
    ["Opening COM3: Access denied", /is busy, as another program/],
    ["Opening COM3: Unknown error code 121", /Bluetooth COM port/],
    ["Open (GetCommState): Unknown error code 1", /no serial device/],
    ["Open (SetCommState): The parameter is incorrect", /that baud rate/],
    ["Open (SetCommState): Unknown error code 31", /plug it in again/],
    ["Opening COM3: Unknown error code 310", /: Opening COM3: Unknown error code 310$/],
  ],
  darwin: [
    ["Error: Resource busy, cannot open /dev/tty.usbserial-1", /is busy/],
    ["Error Resource temporarily unavailable Cannot lock port", /is busy/],
    ["Error: Permission denied, cannot open /dev/tty.usbserial-1", /permission denied$/],
    ["Error: Invalid argument calling ioctl(.., IOSSIOSPEED, 1234567 )", /that baud rate/],
    ["Error: Device not configured, cannot open /dev/tty.usbserial-1", /plug it in again/],
  ],
};

for (const [platform, errors] of Object.entries(OPEN_ERRORS)) {
  for (const [openError, cause] of errors) {
    (/Access denied/.test(openError) ? test : slow)(`${platform}: ${openError}`, async () => {
      const { code, err } = await command({ platform, openError }, "ls --port COM3");
      assert.match(err.trim(), cause);
      assert.equal(code, 3);
    });
  }
}

test("a COM port opens under each of its names, and again right after it was closed", async () => {
  const { tcpPort } = await boardWith({ a: "1" });
  const { out, err } = await program(
    { platform: "win32", tcpPort },
    `for (const port of ${JSON.stringify(["COM12", "com12:", "\\\\.\\COM12", "//./COM12"])}) {
      const client = await obex.connect(port);
      process.stdout.write(await client.get("a"));
      await client.close();
    }`,
  );
  assert.deepEqual([out, err], ["1111", ""]);
});

for (const error of ["Reading from COM port (ReadIOCompletion): Operation aborted", undefined]) {
  slow(`a COM port is opened again after ${error ?? "a read of no bytes"}`, async () => {
    const { tcpPort } = await boardWith({ "log.csv": TEXT });
    const system = { platform: "win32", tcpPort, trouble: { after: 3000, error } };
    const { code, out, err } = await command(system, "cat log.csv --port COM12");
    assert.deepEqual(
      [code, out === TEXT, err],
      [0, true, "The link was lost: trying again (1 of 3)\n"],
    );
  });
}

test("an adapter that macOS lists for each of two drivers is one, and one with two lines is two", async () => {
  const adapterAmong = async (...names) => {
    const ids = { vendorId: "10c4", productId: "ea60", locationId: "14100000" };
    const devices = names.map((name) => ({ path: `/dev/tty.${name}`, ...ids }));
    const { out } = await command({ platform: "darwin", devices }, "ports --json");
    return JSON.parse(out).map(({ adapter }) => !!adapter);
  };
  assert.deepEqual(await adapterAmong("SLAB_USBtoUART", "usbserial-0001"), [false, true]);
  assert.deepEqual(await adapterAmong("SLAB_USBtoUART", "SLAB_USBtoUART2"), [true, true]);
});

withNoble("a board is listed with all that its packets said, whichever came last", async () => {
  const scan = async (packets) => {
    const code = "console.log(JSON.stringify(await obex.scanBle(50)))";
    const { out } = await program({ platform: "win32", packets }, code);
    return JSON.parse(out).map(({ path, likely }) => [path, likely]);
  };
  assert.deepEqual(await scan(PACKETS), [["ble:Logger", true]]);
  assert.deepEqual(await scan([...PACKETS, PACKETS[0]]), [["ble:Logger", true]]);
  assert.deepEqual(await scan([{ connectable: false, localName: "Beacon" }]), []);
});

const overBle = async (platform, files, more) => ({
  platform,
  packets: PACKETS,
  mtu: 23,
  ...(await boardWith(files)),
  ...more,
});

withNoble("what noble prints on Windows stays out of a file's bytes and of JSON", async () => {
  const system = await overBle("win32", { "log.csv": TEXT });
  const { code, out, err } = await command(system, "cat log.csv gone --port ble:Logger");
  assert.deepEqual([code, out === TEXT], [1, true], err);
  assert.match(err, /^GetGattServices.*\ntiny-obex: gone: .*\nBLEManager::Write.*\n$/);
  const listed = await command(system, "ls --json --port ble:Logger");
  assert.deepEqual([listed.code, JSON.parse(listed.out)[0].name], [0, "log.csv"]);
});

withNoble("there too, standard input is read, and a closed output stops no transfer", async () => {
  const system = await overBle("win32", {});
  const args = [...STAND_INS, CLI, "push", "-", "--as", "piped", "--port", "ble:Logger"];
  const push = start(process.execPath, args, settings(system));
  push.stdout.destroy();
  push.stdin.end("text");
  assert.deepEqual([await push.ended, tree(system.dir)], [0, ["piped"]], push.err);
});

/** Pushes a file, which must arrive whole. Returns each write's size, and whether it had a response. */
async function writesOf(platform, more) {
  const cwd = folderWith({ "log.csv": TEXT.slice(0, 3000) });
  const system = await overBle(platform, {}, { log: join(cwd, "writes"), ...more });
  const { code, err } = await command(system, "push log.csv --port ble:Logger --retries 0", cwd);
  assert.equal(code, 0, err);
  assert.equal(fs.readFileSync(join(system.dir, "log.csv"), "utf8"), TEXT.slice(0, 3000));
  return fs.readFileSync(system.log, "utf8").trim().split("\n").map(JSON.parse);
}

const longest = (writes) => Math.max(...writes.map(({ size }) => size));
const answered = (writes) => writes.filter(({ withResponse }) => withResponse).length;

withNoble("on macOS every eighth write waits for a response, and none is dropped", async () => {
  const writes = await writesOf("darwin");
  assert.equal(answered(writes), Math.floor(writes.length / 8));
  assert.equal(writes.filter(({ dropped }) => dropped).length, 0);
});

withNoble("a characteristic is written to only in a way that it allows", async () => {
  const paused = await writesOf("darwin", { properties: ["writeWithoutResponse"] });
  assert.deepEqual([answered(paused), paused.some(({ dropped }) => dropped)], [0, false]);
  const asked = await writesOf("win32", { properties: ["write"] });
  assert.equal(answered(asked), asked.length);
});

withNoble("a write fills an nRF52832's MTU, as either system reports it", async () => {
  const [onMacOs, onWindows] = [
    await writesOf("darwin", { mtu: 53 }),
    await writesOf("win32", { mtu: 53 }),
  ];
  assert.deepEqual([longest(onMacOs), longest(onWindows), answered(onWindows)], [50, 50, 0]);
});

test.run();
