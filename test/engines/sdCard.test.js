// The SD card store on real Kaluma, with its own sdcard and vfs_fat modules.

import fs from "node:fs";
import { join } from "node:path";
import { suite } from "uvu";
import * as assert from "uvu/assert";
import { loadFirmware } from "../../dist/lib/bundler/firmware.js";
import { picoRig } from "../bluetooth/onPico.js";
import * as p from "../support/packets.js";
import { sameBytes, tempFolder } from "../support/rig.js";
import { onCard, serving } from "./onCard.js";
import { SpiCard } from "./SpiCard.js";

const test = suite("An SD card on real Kaluma");

test("the classic firmware takes a photo that is larger than the Pico's flash volume", async () => {
  const card = new SpiCard();
  const firmware = await loadFirmware("kaluma", { firmware: "classic", sd: true });
  const { pico, phone, controller } = picoRig(firmware, 921600, card);
  const photo = p.sample(600_000);
  const port = await phone.connect();
  const begin = pico.millis;
  assert.is(await port.put("IMG_20260320_101500.jpg", photo), 0xa0);
  console.log(
    `${Math.round(photo.length / (pico.millis - begin))} kB/s to a card that takes no time`,
  );
  assert.is(await port.put("img_20260320_101500.JPG", "second"), 0xa0);
  sameBytes(onCard(card, "IMG_20260320_101500.jpg"), photo);
  sameBytes(onCard(card, "img_20260320_101500-1.JPG"), "second");
  card.check();
  assert.equal(controller.violations, []);
});

test("files of several sectors a packet, odd names, folders and a computer's files", async () => {
  const card = new SpiCard();
  const local = join(tempFolder(), "file");
  fs.writeFileSync(local, p.sample(3000, 3));
  for (const name of ["from a computer.bin", "café.bin"]) card.mtools("mcopy", local, `::${name}`);
  const { raw } = await serving(card);
  const data = p.sample(7000);
  assert.is(raw.put("é😀 10:15?.", data, { size: 2048 }), 0xa0);
  const spelled = "%C3%A9%F0%9F%98%80 10%3A15%3F%2E";
  sameBytes(onCard(card, spelled), data);
  assert.equal(raw.list(), [spelled, "&#65533;", "from a computer.bin"]);
  raw.browse(2048);
  for (const name of [spelled, "é😀 10:15?."]) sameBytes(raw.get(name), data);
  sameBytes(raw.get("from a computer.bin"), p.sample(3000, 3));
  raw.expect(p.setPath(0, p.name("obex.tmp")), 0xc3);
  raw.expect(p.setPath(0, p.name("folder")), 0xa0);
  assert.is(raw.put("empty", ""), 0xa0);
  raw.expect(p.setPath(1), 0xa0);
  raw.expect(p.packet(0x82, p.name("folder")), 0xcc);
  raw.expect(p.packet(0x82, p.name(spelled)), 0xa0);
  card.check();
});

test("a full card, a missing one and one that is pulled out refuse the file, and keep the old", async () => {
  const card = new SpiCard(80);
  card.inserted = false;
  const { raw, printed } = await serving(card);
  assert.is(raw.put("a", "old"), 0xd0);
  card.inserted = true;
  assert.is(raw.put("a", "old"), 0xa0);
  assert.is(raw.put("a", p.sample(70_000)), 0xe0);
  card.check();
  const [first, ...rest] = p.putPackets("a", p.sample(3000));
  raw.expect(first, 0x90);
  card.inserted = false;
  raw.expect(rest[0], 0xd0);
  card.inserted = true;
  assert.is(raw.put("b", "new"), 0xd0);
  assert.match(printed(), "The SD card has failed");
  sameBytes((await serving(card)).raw.get("a"), "old");
});

test("a loss of power after any sector leaves the old file or the new one, whole", async () => {
  const card = new SpiCard();
  // Of one size, so that nothing but the journal can tell them apart.
  const [old, fresh] = [p.sample(1100, 1), p.sample(1100, 2)];
  const { raw } = await serving(card);
  assert.is(raw.put("a long name.bin", old), 0xa0);
  const begin = card.writes.length;
  assert.is(raw.put("a long name.bin", fresh), 0xa0);
  const found = [];
  for (let kept = card.writes.length; kept >= begin; kept--) {
    card.rewindTo(kept);
    // Another file takes any cluster that has been freed by mistake.
    assert.is((await serving(card)).raw.put("other", p.sample(1500, 3)), 0xa0);
    const content = onCard(card, "a long name.bin");
    assert.ok(content.equals(old) || content.equals(fresh), `after ${kept - begin} sectors`);
    found.push(content.equals(fresh));
  }
  assert.equal([found[0], found.at(-1)], [true, false]);
  console.log(`${found.length} moments of power loss`);
});

if (process.env.KALUMA_IMAGE && process.env.RP2040_BOOTROM) test.run();
else console.log("Skipping the SD card on real Kaluma: set KALUMA_IMAGE and RP2040_BOOTROM");
