// An SDHC card on the emulated Pico's SPI 0, as far as Kaluma's driver uses it. Its sectors are
// an image file, which dosfstools makes and checks, and mtools reads.

import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { join } from "node:path";
import { tempFolder } from "../support/rig.js";

const SECTOR = 512;
const SELECT_PIN = 17;
/** Version 2 of the card's data, with 512-byte blocks and 4 GB. */
const CARD_DATA = [0x40, 0, 0, 0, 0, 9, 0, 0, 0x1f, 0xff, 0, 0, 0, 0, 0, 0];

export class SpiCard {
  inserted = true;
  /** Each sector that has been written, with what it held before. */
  writes = [];
  #path = join(tempFolder(), "card.img");
  #heard = [];
  #reply = [];
  #writingTo;

  /** @param kilobytes of its volume, which is FAT32 from 40 MB up */
  constructor(kilobytes = 40_000) {
    const kind = kilobytes >= 40_000 ? ["-F", "32"] : [];
    execFileSync("/sbin/mkfs.vfat", [...kind, "-C", this.#path, String(kilobytes)]);
    this.file = fs.openSync(this.#path, "r+");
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
    return execFileSync(program, ["-i", this.#path, ...args], { env, stdio: "pipe" });
  }

  /** Throws if the volume is not sound. */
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
    if (command === 17) return [0, 0xfe, ...this.#read(argument), 0, 0];
    if (command === 24) this.#writingTo = argument;
    const known = {
      0: [1],
      8: [1, 0, 0, 1, 0xaa],
      9: [0, 0xfe, ...CARD_DATA],
      58: [0, 0xc0, 0, 0, 0],
    };
    return known[command] ?? [0];
  }
}
