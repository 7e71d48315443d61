// The Bluetooth host against Linux and BlueZ. docs/bluetooth.md lists the packages that it needs.

import { createHash } from "node:crypto";
import fs from "node:fs";
import { join } from "node:path";
import { suite } from "uvu";
import * as assert from "uvu/assert";
import { fileOnPico } from "../bluetooth/onPico.js";
import { Pico } from "../engines/Pico.js";
import * as p from "../support/packets.js";
import { listening, ROOT } from "../support/processes.js";
import { sameBytes, tempFolder } from "../support/rig.js";
import { buildImage } from "./bluetooth/image.js";
import { Linux, plugIntoAir, startAir } from "./bluetooth/linux.js";

const test = suite("Bluetooth Classic with Linux");
const LARGE = p.sample(100_000);
const SMALL = p.sample(3000, 2);
const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");

let image, air, guest;
const boards = [];

/** Each test gets its own: btvirt gives every board the same address, and Linux remembers it. */
async function bootedLinux() {
  image ??= await buildImage({ "large.bin": LARGE, "café.bin": SMALL });
  air = await startAir();
  return (guest = await Linux.boot(image, air));
}

async function startBoard(dir, ...args) {
  const board = await listening([
    "sim",
    "--board",
    "kaluma",
    "--hci",
    `unix:${air.socket}`,
    "--dir",
    dir,
    ...args,
  ]);
  boards.push(board);
  return board;
}

test.after.each(() => {
  boards.splice(0).forEach((board) => board.kill("SIGKILL"));
  guest?.stop();
  air?.stop();
});

test("Linux discovers the board, pairs, and pushes 100 kB, then another file", async () => {
  const linux = await bootedLinux();
  const dir = tempFolder();
  const board = await startBoard(dir, "--device-name", "first board");
  const address = await linux.discover("first board");
  assert.match(await linux.run(`bluetoothctl info ${address}`), "Class: 0x00100100");
  assert.ok(await linux.pair(address), board.err);
  await linux.linkEnded();
  assert.match(fs.readFileSync(join(dir, ".obex-keys"), "utf8"), `obex-keys 1\n${linux.address} `);

  assert.is(await linux.push(address, "/large.bin"), "complete", board.err);
  sameBytes(fs.readFileSync(join(dir, "large.bin")), LARGE);
  await linux.linkEnded();
  assert.is(await linux.push(address, "/café.bin"), "complete", board.err);
  sameBytes(fs.readFileSync(join(dir, "café.bin")), SMALL);

  // sdptool asks in the two other ways: a search, and attributes by handle.
  assert.match(await linux.run(`sdptool browse ${address}`), /OBEX Object Push[^]*Channel: 9/);
  assert.match(await linux.run(`sdptool get --bdaddr ${address} 10000`), /Channel: 9/);
  assert.match(await linux.run(`l2ping -c 2 -d 0 -v ${address}`), "2 sent, 2 received");
  await linux.linkEnded();
  assert.is(board.err, "");
});

test("with a PIN, a push has to pair first, and a wrong PIN delivers nothing", async () => {
  const linux = await bootedLinux();
  const dir = tempFolder();
  const board = await startBoard(dir, "--device-name", "locked board", "--pin", "4711");
  const address = await linux.discover("locked board");
  linux.pin = "1234";
  assert.match(await linux.push(address, "/café.bin"), /^Failed/);
  assert.equal(fs.readdirSync(dir), []);
  await linux.linkEnded();
  linux.pin = "4711";
  assert.is(await linux.push(address, "/café.bin"), "complete", board.err);
  sameBytes(fs.readFileSync(join(dir, "café.bin")), SMALL);
  await linux.linkEnded();
});

test("the board pushes a file and a vCard to obexd", async () => {
  const linux = await bootedLinux();
  await linux.bluetoothctl.ask("discoverable on", /succeeded/);
  const dir = tempFolder();
  fs.writeFileSync(join(dir, "log.bin"), LARGE);
  const entry = join(tempFolder(), "program.js");
  fs.writeFileSync(
    entry,
    `import { classic, connectTo, formatVCard, push, storage, streamOfText, uart } from "tiny-obex/kaluma";
    connectTo(classic(uart(0, 921600)), "${linux.address}", (error, phone) => {
      if (error) return console.log("ended:", error.message);
      const card = streamOfText(formatVCard({ name: "Ada", phones: [], emails: [] }));
      const objects = [{ name: "log.bin", body: storage().open("log.bin") }, { name: "ada.vcf", body: card }];
      push(phone, objects, (failure) => {
        phone.close();
        console.log("ended:", failure ? failure.message : "pushed");
      });
    });`,
  );
  const board = await startBoard(dir, "--entry", entry);
  assert.is((await board.prints(/ended: (.*)\n/, 120_000))[1], "pushed");
  assert.match(await linux.run("sha256sum /inbox/log.bin"), sha256(LARGE));
  assert.match(await linux.run("cat /inbox/ada.vcf"), /BEGIN:VCARD[^]*FN:Ada/);
  await linux.linkEnded();
});

if (!process.env.KALUMA_IMAGE || !process.env.RP2040_BOOTROM) {
  console.log("Skipping Linux's push to real Kaluma: set KALUMA_IMAGE and RP2040_BOOTROM");
} else {
  test("Linux pushes 100 kB to the firmware on real Kaluma", async () => {
    const linux = await bootedLinux();
    const pico = new Pico(fs.readFileSync(join(ROOT, "dist/firmware/kaluma-classic.js"), "utf8"));
    Object.assign(pico, { baud: 921600, rts: 3 });
    pico.onUart = plugIntoAir(air, (bytes) => pico.writeUart(bytes));
    let turn;
    const run = () => (pico.run(1), (turn = setImmediate(run)));
    run();
    try {
      const address = await linux.discover("tiny-obex");
      assert.is(await linux.push(address, "/large.bin", 200_000), "complete");
    } finally {
      clearImmediate(turn);
    }
    sameBytes(fileOnPico(pico, "/large.bin"), LARGE);
  });
}

test.run();
