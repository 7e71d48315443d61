// An SDHC card on the emulated Pico's SPI 0, as far as Kaluma's driver uses it. Its sectors are
// a sparse image file, which fdisk and dosfstools make and check, and mtools reads.

import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { join } from "node:path";
import { tempFolder } from "../support/rig.js";

const SECTOR = 512;
const SELECT_PIN = 17;

/** Version 2 of the card's data, with 512-byte blocks. */
function cardData(gigabytes) {
  const size = gigabytes * 2048 - 1;
  return [0x40, 0, 0, 0, 0, 9, 0, size >> 16, (size >> 8) & 255, size & 255, 0, 0, 0, 0, 0, 0];
}

export class SpiCard {
  inserted = true;
  /** Each sector that has been written, with what it held before. */
  writes = [];
  reads = 0;
  /** The first sector of the volume that was formatted last. */
  start = 0;
  #path = join(tempFolder(), "card.img");
  #gigabytes;
  #heard = [];
  #reply = [];
  #writingTo;

  /** @param kilobytes of a volume without a partition table. With 0 the card is blank. */
  constructor(kilobytes = 40_000, gigabytes = 4) {
    this.#gigabytes = gigabytes;
    this.file = fs.openSync(this.#path, "w+");
    fs.ftruncateSync(this.file, kilobytes * 1024 || gigabytes * 2 ** 30);
    if (kilobytes) this.format(0, kilobytes);
  }

  /** @param label "dos" or "gpt" @param lines sfdisk's: start, size and type */
  partition(label, ...lines) {
    const input = [`label: ${label}`, ...lines, ""].join("\n");
    execFileSync("/sbin/sfdisk", ["-q", this.#path], { input, stdio: "pipe" });
    return this;
  }

  /** Makes a volume, which is FAT32 from 40 MB up. @param options mkfs.vfat's */
  format(start, kilobytes = 40_000, ...options) {
    const kind = kilobytes >= 40_000 ? ["-F", "32"] : [];
    const args = [...kind, "-s", 1, ...options, "--offset", start, this.#path, kilobytes];
    execFileSync("/sbin/mkfs.vfat", args.map(String), { stdio: "pipe" });
    this.start = start;
    return this;
  }

  /** Changes the image behind the board's back. */
  patch(at, bytes) {
    fs.writeSync(this.file, bytes, 0, bytes.length, at);
    return this;
  }

  /** Where in the image the volume's first megabytes have a text, such as a short name. */
  placeOf(text) {
    const head = Buffer.alloc(16 << 20);
    fs.readSync(this.file, head, 0, head.length, this.start * SECTOR);
    if (!head.includes(text)) throw new Error(`The card has no ${text}`);
    return this.start * SECTOR + head.indexOf(text);
  }

  /** After each time that the Pico is powered on. */
  plugInto({ mcu }) {
    const [spi] = mcu.spi;
    this.#heard = [];
    this.#reply = [];
    this.#writingTo = undefined;
    spi.onTransmit = (byte) => {
      const selected = this.inserted && !mcu.gpio[SELECT_PIN].outputValue;
      spi.completeTransmit(selected ? this.#exchange(byte) : 0xff);
    };
  }

  /** Takes back all writes but the first `count`, as if the power had failed then. */
  rewindTo(count) {
    for (const { sector, before } of this.writes.splice(count).reverse())
      fs.writeSync(this.file, before, 0, SECTOR, sector * SECTOR);
  }

  /** Runs a program of mtools on the volume. */
  mtools(program, ...args) {
    const env = { ...process.env, LC_ALL: "C.UTF-8" };
    const volume = `${this.#path}@@${this.start * SECTOR}`;
    return execFileSync(program, ["-i", volume, ...args], { env, stdio: "pipe" });
  }

  /** Throws if a volume that begins the card is not sound. */
  check() {
    execFileSync("/sbin/fsck.vfat", ["-n", this.#path], { encoding: "utf8" });
  }

  #read(sector) {
    const bytes = Buffer.alloc(SECTOR);
    fs.readSync(this.file, bytes, 0, SECTOR, sector * SECTOR);
    return bytes;
  }

  #exchange(byte) {
    if (this.#reply.length) return this.#reply.shift();
    if (this.#heard.length || byte !== 0xff) this.#heard.push(byte);
    // A command; or a token, a sector and its checksum.
    if (this.#heard.length < (this.#writingTo === undefined ? 6 : SECTOR + 3)) return 0xff;
    const heard = Buffer.from(this.#heard.splice(0));
    const sector = this.#writingTo;
    this.#writingTo = undefined;
    if (sector === undefined) this.#reply = this.#answer(heard[0] & 0x3f, heard.readUInt32BE(1));
    else {
      this.writes.push({ sector, before: this.#read(sector) });
      fs.writeSync(this.file, heard, 1, SECTOR, sector * SECTOR);
      this.#reply = [0xe5, 0];
    }
    return 0xff;
  }

  #answer(command, argument) {
    if (command === 17) this.reads++;
    if (command === 17) return [0, 0xfe, ...this.#read(argument), 0, 0];
    if (command === 24) this.#writingTo = argument;
    const known = {
      0: [1],
      8: [1, 0, 0, 1, 0xaa],
      9: [0, 0xfe, ...cardData(this.#gigabytes)],
      58: [0, 0xc0, 0, 0, 0],
    };
    return known[command] ?? [0];
  }
}
