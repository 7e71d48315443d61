// Reads a folder's entries from the card, one at a time. Kaluma's `readdir` holds all names in the
// heap at once, which halts the board, and its `stat` searches the folder anew for each.

import { obexError } from "../../../src/io/error";
import { Code } from "../../../src/protocol/codes";
import { Entry } from "../../../src/stores/ObjectStore";
import { SECTOR, SectorReader } from "./sectors";

/** The places of a boot sector's fields. */
const enum Boot {
  ClusterSectors = 13,
  ReservedSectors = 14,
  Tables = 16,
  RootSlots = 17,
  Sectors16 = 19,
  TableSectors16 = 22,
  Sectors32 = 32,
  TableSectors32 = 36,
  RootCluster = 44,
}

/** A folder is a row of slots. An entry has one for its short name, behind those of its long one. */
const enum Slot {
  Size = 32,
  MostInFolder = 0x10000,
  MostForName = 20,
  Attributes = 11,
  Case = 12,
  Checksum = 13,
  ClusterHigh = 20,
  ClusterLow = 26,
  FileSize = 28,
}

/** What a slot's first byte may be. */
const enum Mark {
  End = 0,
  Dot = 0x2e,
  Deleted = 0xe5,
  /** Added to the number of a long name's last part, which comes first. */
  LastPart = 0x40,
}

const enum Attribute {
  ReadOnly = 1,
  Label = 8,
  LongName = 15,
  Folder = 16,
}

const enum LowerCase {
  Stem = 8,
  Extension = 16,
}

const MOST_CLUSTERS_12 = 0xff5;
const MOST_CLUSTERS_16 = 0xfff5;

/** Where a volume has its parts, in sectors. */
export interface Layout {
  table: number;
  /** The bits for each cluster in the table. */
  bits: number;
  /** On FAT12 and FAT16, the root lies from here up to the clusters. */
  root: number;
  /** On FAT32 it begins at this cluster, which is otherwise 0. */
  rootCluster: number;
  data: number;
  clusterSectors: number;
  clusters: number;
}

export function layoutOf(volume: SectorReader): Layout {
  const field = (at: Boot, size: number): number => volume.number(0, at, size);
  const table = field(Boot.ReservedSectors, 2);
  const tableSectors = field(Boot.TableSectors16, 2) || field(Boot.TableSectors32, 4);
  const root = table + field(Boot.Tables, 1) * tableSectors;
  const data = root + (field(Boot.RootSlots, 2) * Slot.Size) / SECTOR;
  const clusterSectors = field(Boot.ClusterSectors, 1);
  const sectors = field(Boot.Sectors16, 2) || field(Boot.Sectors32, 4);
  const clusters = Math.floor((sectors - data) / clusterSectors);
  const bits = clusters > MOST_CLUSTERS_16 ? 32 : clusters > MOST_CLUSTERS_12 ? 16 : 12;
  const rootCluster = bits === 32 ? field(Boot.RootCluster, 4) : 0;
  return { table, bits, root, rootCluster, data, clusterSectors, clusters };
}

export const DAMAGED = "The SD card's file system is damaged: let a computer check it";

function textOf(units: Uint8Array | Uint16Array): string {
  return String.fromCharCode.apply(null, units as unknown as number[]);
}

/** A place in a folder, at first before the root's first entry. */
export class FatFolder {
  private cluster = 0;
  private sector = 0;
  private sectorsEnd = 0;
  /** How many of the folder's slots have been passed, and where the last lies in its sector. */
  private slots = 0;
  private at = 0;
  /** The slots of the entry's long name, as they lie on the card, and how many there are. */
  private readonly parts = new Uint8Array(Slot.MostForName * Slot.Size);
  private partCount = 0;

  constructor(
    private readonly volume: SectorReader,
    private readonly layout: Layout,
  ) {
    this.goTo(layout.rootCluster);
  }

  /** Goes to the next file or folder. Returns false at the end, after which it is not called again. */
  advance(): boolean {
    let awaited = 0;
    this.partCount = 0;
    while (this.nextSlot()) {
      const { at } = this;
      const bytes = this.volume.load(this.sector);
      const mark = bytes[at];
      const attributes = bytes[at + Slot.Attributes];
      if (mark === Mark.End) break;
      if (mark === Mark.Deleted) awaited = this.partCount = 0;
      else if (attributes === Attribute.LongName) {
        if (mark & Mark.LastPart) awaited = this.partCount = mark - Mark.LastPart;
        if (awaited && awaited <= Slot.MostForName && (mark & ~Mark.LastPart) === awaited)
          this.parts.set(bytes.subarray(at, at + Slot.Size), --awaited * Slot.Size);
        else this.partCount = 0;
      } else if (mark === Mark.Dot || attributes & Attribute.Label) this.partCount = 0;
      else {
        if (awaited) this.partCount = 0;
        return true;
      }
    }
    return false;
  }

  /** Goes to the file or the folder that has this name, long or short. Returns whether there is one. */
  find(name: string, folder: boolean): boolean {
    const isWanted = (one = ""): boolean => one.toUpperCase() === name.toUpperCase();
    while (this.advance()) {
      if (this.has(Attribute.Folder) !== folder) continue;
      if (isWanted(this.longName()) || isWanted(this.shortName())) return true;
    }
    return false;
  }

  /** Goes into the folder at which it stands. */
  enter(): void {
    const high = this.layout.bits === 32 ? this.field(Slot.ClusterHigh, 2) : 0;
    const cluster = high * 0x10000 + this.field(Slot.ClusterLow, 2);
    if (!cluster) throw obexError(Code.InternalError, DAMAGED);
    this.slots = 0;
    this.goTo(cluster);
  }

  entry(): Entry {
    const folder = this.has(Attribute.Folder);
    return { size: folder ? 0 : this.field(Slot.FileSize, 4), folder };
  }

  isReadOnly(): boolean {
    return this.has(Attribute.ReadOnly);
  }

  /** None if the entry has none, or a system that knows only short names has renamed it. */
  longName(): string | undefined {
    const { parts, at } = this;
    const bytes = this.volume.load(this.sector);
    if (!this.partCount) return undefined;
    let sum = 0;
    for (let next = at; next < at + 11; next++) sum = ((sum << 7) + (sum >> 1) + bytes[next]) & 255;
    if (sum !== parts[Slot.Checksum]) return undefined;
    let name = "";
    for (let start = 0; start < this.partCount * Slot.Size; start += Slot.Size) {
      // Its 13 characters lie in three runs, of which the first is not aligned.
      name += textOf(new Uint16Array(parts.slice(start + 1, start + 11).buffer));
      name += textOf(new Uint16Array(parts.buffer, start + 14, 6));
      name += textOf(new Uint16Array(parts.buffer, start + 28, 2));
    }
    return name.split("\0")[0];
  }

  shortName(): string {
    const text = textOf(this.volume.load(this.sector).subarray(this.at, this.at + 11));
    const cased = (part: string, flag: LowerCase): string =>
      this.field(Slot.Case, 1) & flag ? part.trim().toLowerCase() : part.trim();
    const extension = cased(text.substr(8), LowerCase.Extension);
    return cased(text.substr(0, 8), LowerCase.Stem) + (extension && "." + extension);
  }

  private has(attribute: Attribute): boolean {
    return !!(this.volume.load(this.sector)[this.at + Slot.Attributes] & attribute);
  }

  private field(at: Slot, size: number): number {
    return this.volume.number(this.sector, this.at + at, size);
  }

  private nextSlot(): boolean {
    this.at = (this.slots * Slot.Size) % SECTOR;
    if (this.slots++ && !this.at && ++this.sector === this.sectorsEnd && !this.nextCluster())
      return false;
    // Its clusters run in a circle.
    if (this.slots > Slot.MostInFolder) throw obexError(Code.InternalError, DAMAGED);
    return true;
  }

  private nextCluster(): boolean {
    const { table, bits } = this.layout;
    if (!this.cluster) return false;
    const bit = this.cluster * bits;
    const mask = bits === 32 ? 0xfffffff : (1 << bits) - 1;
    const next = (this.volume.number(table, Math.floor(bit / 8), 4) >>> (bit % 8)) & mask;
    if (next >= mask - 7) return false;
    if (!next) throw obexError(Code.InternalError, DAMAGED);
    this.goTo(next);
    return true;
  }

  private goTo(cluster: number): void {
    const { root, data, clusterSectors, clusters } = this.layout;
    if (cluster === 1 || cluster > clusters + 1) throw obexError(Code.InternalError, DAMAGED);
    this.cluster = cluster;
    this.sector = cluster ? data + (cluster - 2) * clusterSectors : root;
    this.sectorsEnd = cluster ? this.sector + clusterSectors : data;
  }
}
