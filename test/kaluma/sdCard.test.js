// The SD card store on the model of Kaluma. test/engines runs it on Kaluma's own modules.

import fs from "node:fs";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { simulate } from "tiny-obex/sim";
import { boardRig } from "../bluetooth/rig.js";
import * as p from "../support/packets.js";
import { inSweeps, rejection, rig, sameBytes, tempFolder } from "../support/rig.js";

const namesOn = (board) => [...board.files().keys()].filter((path) => path.startsWith("sd/"));

test("without a card a photo is refused at once, and with one it is stored", async () => {
  const photo = p.sample(600_000);
  const inFlash = await (await boardRig()).phone.connect();
  inFlash.write(p.putPackets("a.jpg", photo)[0]);
  assert.is((await inFlash.next())[0], 0xe0);

  const dir = tempFolder();
  const { phone, printed, assertClean } = await boardRig("kaluma", { sd: true, dir });
  assert.is(await phone.share("a.jpg", photo), 0xa0);
  for (const name of ["A.JPG", "é: a?."]) assert.is(await phone.share(name, "second"), 0xa0);
  assert.is(await phone.share("obex.tmp", "mine"), 0xc3);
  sameBytes(fs.readFileSync(join(dir, "sd/a.jpg")), photo);
  assert.equal(fs.readdirSync(join(dir, "sd")).sort(), ["%C3%A9%3A a%3F%2E", "A-1.JPG", "a.jpg"]);
  assert.equal([phone.pairings, printed], [1, []]);
  assertClean();
});

test("a card that is full, pulled out or missing refuses the file, and shows no part of it", async () => {
  const world = await boardRig("kaluma", { sd: true, sdCard: 20_000 });
  const { board, phone, time, printed } = world;
  const { card } = board.sdCard;
  assert.is(await phone.share("large", p.sample(30_000)), 0xe0);
  assert.is(await phone.share("small", p.sample(15_000)), 0xa0);
  const port = await phone.connect();
  const [first, second] = p.putPackets("cut", p.sample(3000));
  await port.ask(first);
  card.inserted = false;
  assert.is((await port.ask(second))[0], 0xd0);
  board.boot();
  time.advance(500);
  assert.is(await phone.share("none", "1"), 0xd0);
  card.inserted = true;
  assert.is(await phone.share("late", "1"), 0xa0);
  assert.equal(namesOn(board), ["sd/small", "sd/late"]);
  assert.equal(printed, [
    "obex: The SD card has failed: restart the board",
    "obex: There is no SD card",
  ]);
  world.assertClean();
});

test("a loss of power at any write leaves the file whole, or absent", async () => {
  const data = p.sample(1500);
  const outcomes = new Set();
  for (let write = 0, cut = true; cut; write++) {
    const { board, phone, time } = await boardRig("kaluma", { sd: true });
    const port = await phone.connect();
    board.losePowerAt(write);
    for (const packet of p.putPackets("a", data)) (port.write(packet), time.advance(100));
    cut = !board.powered;
    board.losePowerAt(Infinity);
    board.boot();
    const stored = board.files().get("sd/a");
    if (stored) sameBytes(stored, data);
    assert.equal([namesOn(board), board.errors], [stored ? ["sd/a"] : [], []]);
    outcomes.add(!!stored);
  }
  assert.is(outcomes.size, 2);
});

function cardRig(options) {
  const entry = join(tempFolder(), "program.js");
  fs.writeFileSync(
    entry,
    `import { files, sdCard, uart } from "tiny-obex/kaluma";
    const card = sdCard();
    let stream;
    global.open = (name, at) => ((stream = card.open(name)).skip(at), stream.mark(), stream.read());
    global.again = () => (stream.reset(), stream.read());
    files(uart(0, 115200), { store: card, maxPacket: 2048 });`,
  );
  return rig("kaluma", { entry, sdCard: 100_000, ...options });
}

inSweeps(test)("File Transfer on a card: replace, list, fetch, move and delete", async () => {
  const { raw, board } = await cardRig({ files: { "sd/a": "old" } });
  const data = p.sample(5000);
  assert.is(raw.browse(2048).put("a", data, { size: 2048 }), 0xa0);
  raw.expect(p.packet(0x86, p.name("a"), [0x94, 1], p.destName("b")), 0xa0);
  assert.equal(raw.list(), ["b"]);
  sameBytes(raw.get("b"), data);
  assert.equal([...board.evaluate('[open("b", 3000), again()]')], [data[3000], data[3000]]);
  raw.expect(p.packet(0x82, p.name("B")), 0xa0);
  assert.throws(
    () => board.evaluate("again()"),
    (error) => error.code === 0xc9,
  );
  // The driver returns from a read without a card as if all were well.
  assert.is(raw.put("c", data), 0xa0);
  board.sdCard.card.inserted = false;
  assert.is(raw.get("c"), 0xd0);
});

inSweeps(test)(
  "a folder of several clusters is listed, with a stand-in for a name beyond ASCII",
  async () => {
    const names = Array.from({ length: 1000 }, (_, at) => `IMG_20260320_${100000 + at}.jpg`);
    const files = Object.fromEntries([...names, "café.jpg"].map((name) => [`sd/DCIM/${name}`, ""]));
    const { raw, board } = await cardRig({ files });
    board.setFile("sd/DCIM", null);
    raw.browse(2048).expect(p.packet(0x82, p.name("DCIM")), 0xcc);
    raw.expect(p.setPath(2, p.name("dcim")), 0xa0);
    assert.equal(raw.list(), ["&#65533;", ...names]);
  },
);

inSweeps(test)("the client says what is wrong with the card at that moment", async () => {
  const { board, time, connect } = await cardRig();
  const { card } = board.sdCard;
  card.inserted = false;
  board.boot();
  time.advance(500);
  const client = await connect();
  const refusalOf = async (call) => (await rejection(time.drive(call))).message;
  assert.is(await refusalOf(client.list()), "There is no SD card (0xD0)");
  card.inserted = true;
  await time.drive(client.put("a", "1"));
  card.inserted = false;
  assert.match(await refusalOf(client.put("b", "1")), "The SD card has failed: restart the board");
});

test("a card is refused where it cannot work", async () => {
  for (const [options, words] of [
    [{ sd: true }, "Only the classic firmware stores"],
    [{ sd: true, firmware: "classic", tx: 16, rx: 17 }, "The SD card has GP16"],
  ])
    assert.match((await rejection(simulate("kaluma", options))).message, words);
});

test.run();
