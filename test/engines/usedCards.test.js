// Real Kaluma with cards as people have them: partitioned, filled and marked by other systems.

import fs from "node:fs";
import { join } from "node:path";
import { suite } from "uvu";
import * as assert from "uvu/assert";
import { factsIn } from "../../dist/lib/host/client/capability.js";
import * as p from "../support/packets.js";
import { sameBytes, tempFolder } from "../support/rig.js";
import { onCard, serving } from "./onCard.js";
import { SpiCard } from "./SpiCard.js";

const test = suite("Used cards on real Kaluma");
const MICROSOFT_DATA = "EBD0A0A2-B9E5-4433-87C0-68B6B72699C7";

const blank = (gigabytes) => new SpiCard(0, gigabytes);
const troubleOf = (raw) => factsIn(String(raw.fetch(p.type("x-obex/capability")))).trouble;
const entriesIn = (listing) =>
  [...String(listing).matchAll(/ name="(.*?)"(?: size="(\d+)")?/g)].map(([, name, size]) =>
    size ? `${name} ${size}` : name,
  );

function copyTo(card, name, content = "1") {
  const local = join(tempFolder(), "file");
  fs.writeFileSync(local, content);
  card.mtools("mcopy", local, `::${name}`);
}

/** The start of another file system's first sector, and its last two bytes. */
function foreignVolume(maker) {
  const sector = Buffer.alloc(512);
  sector.write(`\xeb\x76\x90${maker.padEnd(8)}`, "latin1");
  sector.writeUInt16BE(0x55aa, 510);
  return blank(64)
    .partition("dos", "32768,,7")
    .patch(32768 * 512, sector);
}

const USABLE = {
  "a GUID table with an EFI partition in front, as macOS makes": () =>
    blank(16)
      .partition("gpt", "2048,81920,U", `409640,,${MICROSOFT_DATA}`)
      .format(2048)
      .format(409640),
  "a volume behind one of Linux, 100 GB into the card": () =>
    blank(128).partition("dos", "2048,81920,L", "209715200,,c").format(209715200),
  "a FAT16 volume": () => blank().partition("dos", "2048,,e").format(2048, 16_000, "-F", 16),
  "a FAT12 volume": () => blank().partition("dos", "2048,,1").format(2048, 1000, "-F", 12),
};

for (const [title, make] of Object.entries(USABLE)) {
  test(`it uses ${title}`, async () => {
    const card = make();
    card.mtools("mmd", "::My pictures");
    // In turns, so that the folder's clusters are not in a row.
    const names = Array.from({ length: 14 }, (_, at) => `Picture number ${at}.jpeg`);
    for (const name of names) copyTo(card, `My pictures/${name}`, name);
    const { raw } = await serving(card);
    raw.expect(p.setPath(2, p.name("MY PICTURES")), 0xa0);
    assert.equal(
      entriesIn(raw.fetch(p.LISTING)),
      names.map((name) => `${name} ${name.length}`),
    );
    assert.is(raw.put("new.txt", "hello"), 0xa0);
    sameBytes(onCard(card, "My pictures/new.txt"), "hello");
    assert.is(troubleOf(raw), undefined);
  });
}

const UNUSABLE = {
  "has only 2 GB or less": () => new SpiCard(40_000, 2),
  "has no FAT volume:": blank,
  "is formatted as exFAT": () => foreignVolume("EXFAT"),
  "is formatted as NTFS": () => foreignVolume("NTFS"),
  "has no FAT volume in a primary partition": () =>
    blank().partition("dos", "2048,,E", "4096,,c").format(4096),
  "has a FAT volume that is damaged": () => new SpiCard().patch(13, Buffer.of(3)),
};

for (const [cause, make] of Object.entries(UNUSABLE)) {
  test(`the console and the peer are told that a card ${cause}`, async () => {
    const card = make();
    const { raw, pico, printed } = await serving(card);
    assert.is(raw.put("a", "1"), 0xd0);
    assert.match(troubleOf(raw), `The SD card ${cause}`);
    pico.run(100);
    assert.match(printed(), `obex: The SD card ${cause}`);
    assert.is(card.writes.length, 0);
  });
}

test("a listing has what mtools wrote, whatever the names' form", async () => {
  // mtools adds one cluster to a folder at a time, and the longest name needs 672 bytes.
  const card = blank().format(0, 150_000, "-s", 4);
  const names = ["UPPER.TXT", "lower.txt", "stem.TXT", "Mixed.Txt", "NOEXT", "exactly13.abc"];
  names.push("twenty-six characters.long", ".hidden", "a & b", "n".repeat(85));
  const unreachable = ["café.txt", "日本.txt", "n".repeat(255)];
  card.mtools("mlabel", "::HOLIDAYS");
  for (const name of ["deleted long name", ...names, ...unreachable, "Renamed by DOS"])
    copyTo(card, name, name);
  card.mtools("mdel", "::deleted long name");
  card.patch(card.placeOf("RENAME~1   "), Buffer.from("DOS     "));
  const { raw } = await serving(card);
  const expected = [...names.map((name) => `${name} ${name.length}`), "DOS 14"];
  assert.equal(
    entriesIn(raw.fetch(p.LISTING)).sort(),
    [
      ...expected.map((entry) => entry.replace("&", "&amp;")),
      ...unreachable.fill("&#65533;"),
    ].sort(),
  );
  for (const name of names) sameBytes(raw.get(name), name);
  sameBytes(raw.get("DOS"), "Renamed by DOS");
});

test("a read-only file, a full root and a damaged folder are each refused as that", async () => {
  const card = blank().format(0, 1000, "-F", 12, "-r", 16);
  copyTo(card, "LOCKED", "old");
  card.mtools("mattrib", "+r", "::LOCKED");
  card.mtools("mmd", "::BROKEN");
  card.patch(card.placeOf("BROKEN     ") + 26, Buffer.of(0xf0, 0x0f));
  const { raw } = await serving(card);
  assert.is(raw.put("LOCKED", "new"), 0xc3);
  raw.expect(p.packet(0x82, p.name("LOCKED")), 0xc3);
  // Each of these names takes seven slots, and 13 are left.
  assert.is(raw.put("a".repeat(70), "1"), 0xa0);
  assert.is(raw.put("b".repeat(70), "1"), 0xe0);
  raw.expect(p.setPath(0, p.name("c".repeat(70))), 0xe0);
  assert.is(troubleOf(raw), undefined);
  raw.expect(p.packet(0x83, p.name("BROKEN"), p.LISTING), 0xd0);
  assert.match(troubleOf(raw), "file system is damaged");
  sameBytes(raw.get("LOCKED"), "old");
});

test("a card that is quite full is read, and gives up a file", async () => {
  const card = new SpiCard(80);
  const free = /([\d ]+) bytes free/.exec(card.mtools("mdir", "::"))[1].replaceAll(" ", "");
  copyTo(card, "ALL", Buffer.alloc(+free));
  const { raw } = await serving(card);
  assert.equal(raw.list(), ["ALL"]);
  assert.is(raw.put("a", "1"), 0xe0);
  raw.expect(p.packet(0x82, p.name("ALL")), 0xa0);
  assert.is(raw.put("a", "1"), 0xa0);
  card.check();
});

test("files and folders are dated 1980 until the program sets the clock, which keeps its time", async () => {
  const card = new SpiCard();
  const { raw, pico } = await serving(card);
  const clock = () => +pico.ask('print("=" + require("rtc").getTime() + ";")', /=(\d+);/)[1];
  const dateOf = (name) =>
    new RegExp(`^${name} .*(\\d{4}-\\d\\d-\\d\\d)`, "m").exec(card.mtools("mdir", "::"))[1];
  const lead = clock() - pico.millis;
  assert.is(raw.put("EARLY", "1"), 0xa0);
  raw.expect(p.setPath(0, p.name("FOLDER")), 0xa0);
  raw.expect(p.setPath(1), 0xa0);
  assert.ok(Math.abs(clock() - pico.millis - lead) < 2000, `the clock shows ${clock()}`);
  pico.ask(`require("rtc").setTime(${Date.UTC(2024, 1, 29, 12)}); 6*7`, /42/);
  assert.is(raw.put("LATE", "1"), 0xa0);
  assert.equal(["EARLY", "FOLDER", "OBEX", "LATE"].map(dateOf), [
    ...Array(3).fill("1980-01-01"),
    "2024-02-29",
  ]);
});

/** The slots of an empty file with a name of 14 to 26 characters. mtools takes minutes for thousands. */
function slotsOf(name, short) {
  const long = Buffer.from((name + "\0").padEnd(26, "\uffff"), "utf16le");
  const sum = Buffer.from(short).reduce((sum, byte) => ((sum << 7) + (sum >> 1) + byte) & 255, 0);
  const part = (mark, text) => [
    [mark, ...text.subarray(0, 10), 15, 0, sum],
    [...text.subarray(10, 22), 0, 0, ...text.subarray(22, 26)],
  ];
  const slots = [part(0x42, long.subarray(26)), part(1, long), ...Buffer.from(short), 0x20];
  return Buffer.concat([Buffer.from(slots.flat(2)), Buffer.alloc(20)]);
}

test("3,000 photos are listed with one reading of the folder, in the same heap throughout", async () => {
  const card = blank(32)
    .partition("dos", "8192,,c")
    .format(8192, 31 << 20, "-s", 64);
  const names = Array.from({ length: 3000 }, (_, at) => `IMG_20260320_${100000 + at}.jpg`);
  const slots = names.map((name, at) => slotsOf(name, `IMG_${1000 + at}JPG`));
  // They are written as a file, which then becomes a folder without a size.
  copyTo(card, "CAMERA", Buffer.concat([...slots, Buffer.alloc(32)]));
  const entry = card.placeOf("CAMERA     ");
  card.patch(entry + 11, Buffer.of(0x10)).patch(entry + 28, Buffer.alloc(4));
  const byMtools = String(card.mtools("mdir", "-b", "::CAMERA")).match(/IMG.*/g);
  assert.equal(byMtools, names);

  const { raw, pico } = await serving(card);
  const heap = () => (pico.ask(".gc", /\.gc\r\n[^]*> /), +pico.ask(".mem", /occupied: (\d+),/)[1]);
  raw.browse(2048).expect(p.setPath(2, p.name("CAMERA")), 0xa0);
  const [replies, times, heaps] = [[], [], []];
  card.reads = 0;
  do {
    const begin = pico.millis;
    replies.push(raw.ask(replies.length ? p.packet(0x83) : p.packet(0x83, p.LISTING)));
    times.push(pico.millis - begin);
    if (replies.length % 30 === 5) heaps.push(heap());
  } while (replies.at(-1)[0] === 0x90);
  assert.equal(
    entriesIn(p.bodyOf(replies)),
    names.map((name) => `${name} 0`),
  );
  assert.ok(card.reads < 1.05 * ((3000 * 3) / 16), `${card.reads} sectors`);
  assert.ok(heaps.length > 2 && Math.max(...heaps) - Math.min(...heaps) < 512, `${heaps}`);

  const begin = pico.millis;
  assert.is(raw.put("IMG_20260321_100000.jpg", "new"), 0xa0);
  sameBytes(onCard(card, "CAMERA/IMG_20260321_100000.jpg"), "new");
  const [all, early, late] = [times, times.slice(1, 11), times.slice(-11, -1)].map((some) =>
    Math.round(some.reduce((sum, time) => sum + time)),
  );
  console.log(
    `3,000 names in ${all} ms: ten early packets in ${early}, ten late ones in ${late}; ` +
      `heap ${heaps.join(", ")}; a PUT beside them in ${Math.round(pico.millis - begin)} ms`,
  );
});

if (process.env.KALUMA_IMAGE && process.env.RP2040_BOOTROM) test.run();
else console.log("Skipping used cards on real Kaluma: set KALUMA_IMAGE and RP2040_BOOTROM");
