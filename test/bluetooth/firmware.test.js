// The built firmware and the Espruino module, on models of their runtimes.

import fs from "node:fs";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { RealTime, simulate } from "tiny-obex/sim";
import * as p from "../support/packets.js";
import { cli, listening, ROOT, serveTcp, tcpPipe, until } from "../support/processes.js";
import { inSweeps, BOARDS, rejection, rig, sameBytes, tempFolder } from "../support/rig.js";
import { bytes } from "./h4.js";
import { Phone } from "./Phone.js";
import { boardRig } from "./rig.js";
import { StrictController } from "./StrictController.js";

const MINUTE = 60_000;

test("the firmware fits 28 KB", () => {
  assert.ok(fs.statSync(`${ROOT}/dist/firmware/kaluma-classic.js`).size <= 28 * 1024);
});

for (const name of BOARDS) {
  for (const [aclSize, aclCount, fragment] of [
    [1021, 9, 1021],
    [192, 1, 192],
    [7, 2, 3],
  ]) {
    test(`${name}: two pushes through ${aclCount} buffers of ${aclSize} bytes`, async () => {
      const { board, phone, controller, printed, assertClean } = await boardRig(name, {
        buffers: { aclSize, aclCount },
      });
      controller.fragment = fragment;
      const data = p.sample(fragment > 3 ? 100_000 : 3000);
      assert.is(await phone.share("é.bin", data), 0xa0);
      assert.is(await phone.share("é.bin", "second"), 0xa0);
      sameBytes(board.files().get("é.bin"), data);
      sameBytes(board.files().get("é-1.bin"), "second");
      assert.equal([phone.pairings, printed], [1, []]);
      assertClean();
    });
  }

  test(`${name}: after three minutes only a paired phone gets in, also across a restart`, async () => {
    const { board, phone, newPhone, controller, time, printed, assertClean } = await boardRig(name);
    assert.is(await phone.share("a.txt", "1"), 0xa0);
    board.boot();
    time.advance(3 * MINUTE - 2000);
    assert.ok(controller.inquire());
    time.advance(3000);
    assert.not.ok(controller.inquire());

    const stranger = newPhone({ address: "02:00:00:00:00:01" });
    assert.equal([await stranger.call(), await stranger.secure()], [0, 0x18]);
    // Nor does it get a channel by leaving the pairing out.
    assert.match((await rejection(stranger.request(3))).message, "did not come");
    assert.not.ok(stranger.linked);
    assert.equal(printed, [
      "bluetooth: Error: Refused to pair with 02:00:00:00:00:01: the board is not discoverable",
    ]);
    assert.is(await phone.share("b.txt", "2"), 0xa0);
    assert.is(phone.pairings, 1);
    assertClean();
  });

  test(`${name}: a Share menu that asks for no bonding still gets in after three minutes`, async () => {
    const { board, newPhone, time, printed, assertClean } = await boardRig(name);
    const phone = newPhone({ bonds: false });
    assert.is(await phone.share("a.txt", "1"), 0xa0);
    board.boot();
    time.advance(4 * MINUTE);
    assert.is(await phone.share("b.txt", "2"), 0xa0);
    assert.equal([phone.pairings, printed], [1, []]);
    assertClean();
  });

  test(`${name}: a link that is lost in mid-file leaves nothing, and the next works`, async () => {
    const { board, phone, assertClean } = await boardRig(name);
    const port = await phone.connect();
    const [first, second] = p.putPackets("a.bin", p.sample(5000));
    await port.ask(first);
    port.write(second.subarray(0, 100));
    await phone.hangUp();
    assert.is(await phone.share("a.bin", "whole"), 0xa0);
    sameBytes(board.files().get("a.bin"), "whole");
    assertClean();
  });

  test(`${name}: a phone cannot write over the link keys`, async () => {
    const { phone } = await boardRig(name);
    assert.is(await phone.share(".obex-keys", "obex-keys 1\n"), 0xc3);
    assert.is(await phone.share("a.txt", "1"), 0xa0);
    assert.is(phone.pairings, 1);
  });

  test(`${name}: File Transfer neither lists nor gives out the link keys`, async () => {
    const { raw } = await rig(name, { files: { ".obex-keys": "obex-keys 1\n", "a.txt": "a" } });
    assert.equal([raw.browse().list(), raw.get(".obex-keys")], [["a.txt"], 0xc3]);
  });

  inSweeps(test)(`${name}: the inbox example`, async () => {
    const { phone, printed, time, assertClean } = await boardRig(name, {
      entry: `examples/${name}/bluetooth-inbox.js`,
    });
    assert.is(await phone.share("a.txt", "hello"), 0xa0);
    time.advance(10);
    assert.equal(printed, ["got a.txt 5"]);
    assertClean();
  });
}

test("the firmware shows what Android looks for, and is an inbox only", async () => {
  const { controller, phone, board } = await boardRig("kaluma", {
    deviceName: "Küche",
    files: { a: "secret" },
  });
  const { name, deviceClass, eir } = controller.inquire();
  assert.equal([name, deviceClass & 0x100000], ["Küche", 0x100000]);
  sameBytes(eir, bytes("03 03 0511", "07 09", Buffer.from("Küche"), Buffer.alloc(228)));
  assert.equal(board.uartSettings, { baud: 921600, tx: 0, rx: 1 });
  const port = await phone.connect();
  assert.is((await port.ask(p.connectToFolders()))[0], 0xc6);
  assert.is((await port.ask(p.packet(0x83, p.name("a"))))[0], 0xd1);
});

test("credits hold back a sender that does not wait for replies while flash is written", async () => {
  const { board, phone, time, assertClean } = await boardRig("kaluma", { baud: 921600 });
  const port = await phone.connect();
  const data = p.sample(60_000);
  const packets = p.putPackets("a.bin", data, { size: port.frameSize });
  // Kaluma would drop all that it has received if more than 4,096 bytes came meanwhile.
  board.stall(500);
  port.write(Buffer.concat(packets));
  time.advance(400);
  assert.ok(data.length - port.unsent.length < 4096 / 2);
  await phone.need(() => port.packets.length === packets.length, "every reply");
  sameBytes(board.files().get("a.bin"), data);
  assertClean();
});

test("a loss of power while a key is saved keeps the keys before it", async () => {
  let cuts = 0;
  for (let write = 0; ; write++, cuts++) {
    const { board, phone, newPhone, time } = await boardRig();
    await phone.share("a.txt", "1");
    const second = newPhone({ address: "02:00:00:00:00:01" });
    board.losePowerAt(write);
    await second.call();
    await second.secure();
    time.advance(100);
    if (board.powered) break;
    board.boot();
    time.advance(500);
    assert.equal([await phone.share("b.txt", "2"), phone.pairings], [0xa0, 1]);
    assert.equal(board.rawNames().sort(), [".obex-keys", "a.txt", "b.txt"]);
  }
  assert.ok(cuts > 1);
});

test("the simulator's folder keeps the link keys between runs", async () => {
  const dir = tempFolder();
  const first = await boardRig("kaluma", { dir });
  await first.phone.share("a.txt", "1");
  const phone = (await boardRig("kaluma", { dir })).newPhone({ key: first.phone.key });
  assert.equal([await phone.share("b.txt", "2"), phone.pairings], [0xa0, 0]);
});

test("settings that cannot work are refused before anything is flashed", async () => {
  for (const [options, words] of [
    [{ firmware: "classic", pin: "12345678901234567" }, "A PIN has 1 to 16 bytes"],
    [{ firmware: "classic", deviceName: "é".repeat(33) }, "A device name has 1 to 64 bytes"],
    [{ firmware: "classic", browse: true }, "an inbox only"],
    [{ firmware: "classic", tx: 2, rx: 3 }, "TX, RX, CTS and RTS in a row"],
    [{ pin: "1234" }, "Only the classic firmware"],
  ]) {
    assert.match((await rejection(simulate("kaluma", options))).message, words);
  }
  const { code, err } = await cli([
    "sim",
    "--board",
    "kaluma",
    "--firmware",
    "uart",
    "--hci",
    `unix:${tempFolder()}/none`,
  ]);
  assert.ok(code);
  assert.match(err, "does not speak HCI");
});

test("flash --firmware classic stores the firmware with its settings", async () => {
  const time = new RealTime();
  const board = await simulate("kaluma", { time, code: "" });
  const { port, send } = await tcpPipe((chunk) => board.console.write(chunk));
  board.console.onData = send;
  const settings = ["--device-name", "Shed", "--pin", "0042", "--tx", "GP12", "--rx", "GP13"];
  const flashed = await cli(
    ["flash", "--board", "kaluma", "--port", port, "--firmware", "classic", ...settings],
    { cwd: tempFolder() },
  );
  time.stop();
  assert.is(flashed.code, 0, flashed.err);
  assert.equal(board.uartSettings, { baud: 921600, tx: 12, rx: 13 });
  const { controller, newPhone } = await boardRig("kaluma", { code: board.program });
  assert.is(controller.inquire().name, "Shed");
  assert.is(await newPhone({ pin: "0042" }).share("a.txt", "1"), 0xa0);
});

test("sim --hci runs the firmware on a controller behind a socket", async () => {
  const dir = tempFolder();
  let socket;
  const controller = new StrictController({
    write: (packet) => socket.write(packet),
    after: (milliseconds, action) => setTimeout(action, milliseconds),
  });
  const address = await serveTcp(
    (peer) => (socket = peer.on("data", (chunk) => controller.receive(chunk))),
  );
  const sim = await listening([
    "sim",
    "--board",
    "kaluma",
    "--hci",
    `tcp://${address}`,
    "--dir",
    dir,
  ]);
  await until(() => controller.inquire(), "a discoverable board");
  assert.is(
    await new Phone(controller, (done) => until(done, "the board")).share("a.txt", "1"),
    0xa0,
  );
  socket.end();
  assert.ok(await sim.ended);
  assert.match(sim.err, "has gone");
  sameBytes(fs.readFileSync(`${dir}/a.txt`), "1");
});

test("the firmware's optional parts work over Bluetooth", async () => {
  const card = "BEGIN:VCARD\r\nFN:Owner\r\nEND:VCARD\r\n";
  const { phone, board, assertClean } = await boardRig("kaluma", {
    card,
    srm: true,
    checked: true,
    pin: "42",
  });
  phone.pin = "42";
  const port = await phone.connect();
  assert.is(await port.put("a", p.sample(3000)), 0xa0);
  sameBytes(board.files().get("a"), p.sample(3000));
  sameBytes(p.bodyOf([await port.ask(p.packet(0x83, p.type("text/x-vcard")))]), card);
  assertClean();
});

test.run();
