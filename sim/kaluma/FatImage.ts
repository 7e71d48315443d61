// The model's folders as the sectors of a FAT32 volume, for a program that reads them itself.

import { SECTORS } from "./SdDriver";

const SECTOR = 512;
const SLOT = 32;
const CLUSTER_SECTORS = 64;
/** Each folder has a run of clusters that is long enough for the largest. */
const FOLDER_CLUSTERS = 64;
const FOLDER_SECTORS = FOLDER_CLUSTERS * CLUSTER_SECTORS;
const FIRST_CLUSTER = 2;
const TABLE = 32;
const TABLE_SECTORS = SECTORS / CLUSTER_SECTORS / (SECTOR / 4);
const DATA = TABLE + TABLE_SECTORS;
/** Where a slot has the characters of a long name. */
const LETTERS = [1, 3, 5, 7, 9, 14, 16, 18, 20, 22, 24, 28, 30];

export interface Child {
  path: string;
  size: number;
  /** A folder has none. */
  sectors?: number[];
}

function drawn(size: number, draw: (view: DataView, bytes: Uint8Array) => void): Uint8Array {
  const bytes = new Uint8Array(size);
  draw(new DataView(bytes.buffer), bytes);
  return bytes;
}

const BOOT = drawn(SECTOR, (view, bytes) => {
  bytes[0] = 0xeb;
  view.setUint16(11, SECTOR, true);
  bytes[13] = CLUSTER_SECTORS;
  view.setUint16(14, TABLE, true);
  bytes[16] = 1;
  view.setUint32(32, SECTORS, true);
  view.setUint32(36, TABLE_SECTORS, true);
  view.setUint32(44, FIRST_CLUSTER, true);
  bytes.set(new TextEncoder().encode("FAT32"), 82);
  view.setUint16(510, 0xaa55, true);
});

function longNameSlots(name: string, short: Uint8Array): Uint8Array[] {
  const checksum = short.reduce((sum, byte) => (((sum & 1) << 7) + (sum >> 1) + byte) & 255, 0);
  const length = Math.ceil(name.length / LETTERS.length);
  return Array.from({ length }, (_, index) =>
    drawn(SLOT, (view, bytes) => {
      const part = length - index;
      bytes[0] = part + (index ? 0 : 0x40);
      bytes[11] = 0x0f;
      bytes[13] = checksum;
      const first = (part - 1) * LETTERS.length;
      LETTERS.forEach((at, nth) => view.setUint16(at, name.charCodeAt(first + nth) || 0, true));
    }),
  );
}

export class FatImage {
  /** In upper case, in the order of their clusters. */
  private readonly folders = [""];
  private readonly slots = new Map<string, Uint8Array[]>();

  constructor(private readonly childrenOf: (folder: string) => Child[]) {}

  outdate(): void {
    this.slots.clear();
  }

  sector(number: number): Uint8Array {
    if (!number) return BOOT;
    return drawn(SECTOR, (view, bytes) => {
      if (number < DATA) {
        // Each cluster leads to the next.
        for (let at = 0; at < SECTOR; at += 4)
          view.setUint32(at, ((number - TABLE) * SECTOR + at) / 4 + 1, true);
        return;
      }
      const folder = this.folders[Math.floor((number - DATA) / FOLDER_SECTORS)];
      const first = (((number - DATA) % FOLDER_SECTORS) * SECTOR) / SLOT;
      const slots = folder === undefined ? [] : this.slotsOf(folder);
      slots.slice(first, first + SECTOR / SLOT).forEach((slot, at) => bytes.set(slot, at * SLOT));
    });
  }

  private slotsOf(folder: string): Uint8Array[] {
    const slots =
      this.slots.get(folder) ??
      this.childrenOf(folder).flatMap((child, index) => this.entryOf(child, index));
    this.slots.set(folder, slots);
    return slots;
  }

  /** The model finds nothing by a short name, so none is ASCII. */
  private entryOf({ path, size, sectors }: Child, index: number): Uint8Array[] {
    const short = Uint8Array.of(0x90, ...new TextEncoder().encode(`${index}`.padEnd(10)));
    const cluster = sectors ? 0 : this.clusterOf(path.toUpperCase());
    const slot = drawn(SLOT, (view, bytes) => {
      bytes.set(short);
      bytes[11] = sectors ? 0x20 : 0x10;
      view.setUint16(20, cluster >> 16, true);
      view.setUint16(26, cluster, true);
      view.setUint32(28, size, true);
    });
    return [...longNameSlots(path.split("/").pop()!, short), slot];
  }

  private clusterOf(folder: string): number {
    if (!this.folders.includes(folder)) this.folders.push(folder);
    return FIRST_CLUSTER + this.folders.indexOf(folder) * FOLDER_CLUSTERS;
  }
}
