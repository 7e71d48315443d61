import { obexError, refusal } from "../../../src/io/error";
import { Code } from "../../../src/protocol/codes";
import { Entry } from "../../../src/stores/ObjectStore";
import { translated } from "../fs";
import { dated } from "./clock";
import { DAMAGED, FatFolder, Layout, layoutOf } from "./FatFolder";
import { findVolume } from "./partitions";
import { Control, guardedSectors, SectorReader } from "./sectors";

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
/** The module's one error for a full card, a full folder, a read-only file and a damaged volume. */
const DENIED = -5;

const isDenied = (error: unknown): boolean => (error as KalumaError).errno === DENIED;

/** A card's FAT volume. It is not mounted in `fs`, whose `rename` fails on any volume but the root. */
export class FatVolume {
  /** What the console has last been told is wrong with the card. */
  complaint?: string;
  private readonly card: KalumaBlockDevice;
  private volume?: { fat: KalumaFat; device: KalumaBlockDevice; layout: Layout };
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
    this.trouble = this.complaint = undefined;
    const flaw = this.mount();
    if (flaw && !this.trouble) this.noteTrouble(`The SD card ${flaw}, and restart the board`);
    return !this.trouble;
  }

  /** Every use of the volume comes this way, so that no failure of the card goes unseen. */
  use<T>(action: (fat: KalumaFat) => T): T {
    let result: T | undefined;
    try {
      if (!this.trouble) result = action(this.volume!.fat);
    } catch (error) {
      if (!this.trouble) throw this.explained(error);
    }
    if (this.trouble) throw obexError(Code.InternalError, this.trouble);
    return result as T;
  }

  /** A place before the first entry of a folder. Move it only within `use`. */
  folderAt(path: string): FatFolder {
    return this.use(() => {
      const { device, layout } = this.volume!;
      const folder = new FatFolder(new SectorReader(device), layout);
      for (const name of path.split("/").filter(Boolean)) {
        if (!folder.find(name, true)) throw refusal(Code.NotFound, "Not found");
        folder.enter();
      }
      return folder;
    });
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
    if (writing) return this.addEntry((fat) => dated(() => fat.open(path, Flags.Replace, 0)));
    return this.use((fat) => fat.open(path, Flags.Read, 0));
  }

  /** On a full card, a write is short and no error. */
  writeAll(id: number, bytes: Uint8Array, start: number, size: number): void {
    if (this.use((fat) => fat.write(id, bytes, start, size)) < size)
      throw refusal(Code.StoreFull, "Store full");
  }

  closeFile(id: number, written?: boolean): void {
    this.use((fat) => (written ? dated(() => fat.close(id)) : fat.close(id)));
  }

  makeFolder(path: string): void {
    this.addEntry((fat) => dated(() => fat.mkdir(path)));
  }

  /** Removes a file or an empty folder, if it is there. */
  erase(path: string): void {
    this.use((fat) => {
      try {
        fat.unlink(path);
      } catch (error) {
        if (isDenied(error) && this.isReadOnly(path)) throw refusal(Code.Forbidden, "Read-only");
        if ((error as KalumaError).errno !== NO_ENTRY) throw error;
      }
    });
  }

  move(from: string, to: string): void {
    this.addEntry((fat) => fat.rename(from, to));
  }

  /** Returns what is wrong with the card, if anything, and what to do. */
  private mount(): string | undefined {
    const { card } = this;
    const onFailed = (): void => this.noteTrouble("The SD card has failed: restart the board");
    const sectors = card.ioctl(Control.Sectors);
    if (sectors <= LARGEST_OLD_CARD) return "has only 2 GB or less: take a larger one";
    const start = findVolume(new SectorReader(guardedSectors(card, 0, onFailed)), sectors);
    if (typeof start === "string") return `${start}: format it as FAT32`;
    const device = guardedSectors(card, start, onFailed);
    const fat = new (require("vfs_fat").VFSFatFS)(device);
    try {
      fat.mount();
    } catch (_noVolume) {
      return "has a FAT volume that is damaged, or not of 512-byte sectors: format it as FAT32";
    }
    this.volume = { fat, device, layout: layoutOf(new SectorReader(device)) };
  }

  /** For a call whose path has been looked up, so that what is denied it is room. */
  private addEntry<T>(action: (fat: KalumaFat) => T): T {
    return this.use((fat) => {
      try {
        return action(fat);
      } catch (error) {
        throw isDenied(error) ? refusal(Code.StoreFull, "The card or the folder is full") : error;
      }
    });
  }

  private isReadOnly(path: string): boolean {
    const cut = path.lastIndexOf("/");
    const place = this.folderAt(path.substr(0, cut));
    return place.find(path.substr(cut + 1), !!this.entry(path)!.folder) && place.isReadOnly();
  }

  /** Damage fails only the request that meets it. */
  private explained(error: unknown): unknown {
    if (!isDenied(error) && (error as Error).message !== DAMAGED) return translated(error);
    this.complain(DAMAGED);
    return obexError(Code.InternalError, DAMAGED);
  }

  private noteTrouble(why: string): void {
    this.complain((this.trouble = why));
  }

  private complain(why: string): void {
    if (why !== this.complaint) console.log("obex: " + why);
    this.complaint = why;
  }
}
