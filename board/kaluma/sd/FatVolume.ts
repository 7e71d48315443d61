import { obexError, refusal } from "../../../src/io/error";
import { Code } from "../../../src/protocol/codes";
import { Entry } from "../../../src/stores/ObjectStore";
import { translated } from "../fs";
import { Control, guardedSectors } from "./sectors";

export interface SdOptions {
  /** SPI 0 by default. */
  bus?: number;
  /** By default GP18, GP19, GP16 and GP17 on SPI 0, and GP10 to GP13 on SPI 1. */
  sck?: number;
  mosi?: number;
  miso?: number;
  cs?: number;
}

const enum Flags {
  Read = 1,
  /** Write, create and truncate. */
  Replace = 2 | 4 | 32,
}

/** Up to this many sectors a card is addressed by bytes, which Kaluma's driver does not do. */
const LARGEST_OLD_CARD = 0x400000;
const NO_ENTRY = -2;

/** A card's FAT volume. It is not mounted in `fs`, whose `rename` fails on any volume but the root. */
export class FatVolume {
  private readonly card: KalumaBlockDevice;
  private fat?: KalumaFat;
  private started = false;
  /** Why the card cannot be used. Once it has started, the driver cannot start it again. */
  private trouble?: string;

  constructor({ bus = 0, sck, mosi, miso, cs = bus ? 13 : 17 }: SdOptions) {
    const pins: KalumaSdPins = { sck, mosi, miso, cs };
    this.card = new (require("sdcard").SDCard)(bus, pins);
  }

  /** Returns whether this call has mounted it. A card that was missing is looked for again. */
  mountOnce(): boolean {
    if (this.started) return false;
    try {
      this.card.ioctl(Control.Start);
    } catch (_noCard) {
      this.noteTrouble("There is no SD card");
      return false;
    }
    this.started = true;
    this.trouble = undefined;
    if (this.card.ioctl(Control.Sectors) <= LARGEST_OLD_CARD) {
      this.noteTrouble("The SD card must have more than 2 GB");
      return false;
    }
    const onFailed = (): void => this.noteTrouble("The SD card has failed: restart the board");
    this.fat = new (require("vfs_fat").VFSFatFS)(guardedSectors(this.card, onFailed));
    try {
      this.fat.mount();
    } catch (_noVolume) {
      this.noteTrouble(this.trouble || "The SD card must be formatted as FAT32, not exFAT");
    }
    return !this.trouble;
  }

  /** Every use of the volume comes this way, so that no failure of the card goes unseen. */
  use<T>(action: (fat: KalumaFat) => T): T {
    let result: T | undefined;
    try {
      if (!this.trouble) result = action(this.fat!);
    } catch (error) {
      if (!this.trouble) throw translated(error);
    }
    if (this.trouble) throw obexError(Code.InternalError, this.trouble);
    return result as T;
  }

  entry(path: string): Entry | undefined {
    return this.use((fat): Entry | undefined => {
      try {
        const { type, size } = fat.stat(path);
        return { size, folder: type === 2 };
      } catch (error) {
        if ((error as KalumaError).errno === NO_ENTRY) return undefined;
        throw error;
      }
    });
  }

  openFile(path: string, writing?: boolean): number {
    return this.use((fat) => fat.open(path, writing ? Flags.Replace : Flags.Read, 0));
  }

  /** On a full card, a write is short and no error. */
  writeAll(id: number, bytes: Uint8Array, start: number, size: number): void {
    if (this.use((fat) => fat.write(id, bytes, start, size)) < size)
      throw refusal(Code.StoreFull, "Store full");
  }

  closeFile(id: number): void {
    this.use((fat) => fat.close(id));
  }

  erase(path: string): void {
    if (this.entry(path)) this.use((fat) => fat.unlink(path));
  }

  move(from: string, to: string): void {
    this.use((fat) => fat.rename(from, to));
  }

  private noteTrouble(why: string): void {
    if (why !== this.trouble) console.log("obex: " + why);
    this.trouble = why;
  }
}
