// Finds a card's FAT volume, or says why there is none. Kaluma's module knows no GUID table.

import { toByteString } from "../../../src/protocol/text";
import { SectorReader } from "./sectors";

const enum Mbr {
  Table = 446,
  EntrySize = 16,
  Type = 4,
  Start = 8,
  /** The type of the one entry that stands for a GUID table. */
  Protective = 0xee,
  Signature = 510,
}

const enum Gpt {
  Table = 72,
  EntrySize = 84,
  Start = 32,
  /** How the type of the EFI partition begins. It is FAT too, and macOS hides it. */
  System = 0xc12a7328,
  MostEntries = 16,
}

function textAt(card: SectorReader, sector: number, at: number, length: number): string {
  return toByteString(card.load(sector).subarray(at, at + length));
}

/** By the signs that Kaluma's module goes by. */
function formatAt(card: SectorReader, sector: number): string | undefined {
  if (card.number(sector, Mbr.Signature, 2) !== 0xaa55) return undefined;
  const maker = textAt(card, sector, 3, 5);
  if (maker === "EXFAT") return "exFAT";
  if (maker === "NTFS ") return "NTFS";
  const jumps = [0xe8, 0xe9, 0xeb].indexOf(card.number(sector, 0, 1)) >= 0;
  const isFat = textAt(card, sector, 54, 3) === "FAT" || textAt(card, sector, 82, 5) === "FAT32";
  return jumps && isFat ? "FAT" : undefined;
}

function addGuidPartitions(card: SectorReader, starts: number[]): void {
  const table = card.number(1, Gpt.Table, 4);
  const size = card.number(1, Gpt.EntrySize, 4);
  if (textAt(card, 1, 0, 8) !== "EFI PART") return;
  for (let at = 0; at < Gpt.MostEntries * size; at += size) {
    const type = card.number(table, at, 4);
    if (type && type !== Gpt.System) starts.push(card.number(table, at + Gpt.Start, 4));
  }
}

function partitionsOf(card: SectorReader): number[] {
  const starts: number[] = [];
  if (card.number(0, Mbr.Signature, 2) !== 0xaa55) return starts;
  for (let at = Mbr.Table; at < Mbr.Signature; at += Mbr.EntrySize) {
    const type = card.number(0, at + Mbr.Type, 1);
    if (type === Mbr.Protective) addGuidPartitions(card, starts);
    else if (type) starts.push(card.number(0, at + Mbr.Start, 4));
  }
  return starts;
}

/** The first sector of the first FAT volume, or else what is wrong with the card. */
export function findVolume(card: SectorReader, sectors: number): number | string {
  const partitions = formatAt(card, 0) ? [0] : partitionsOf(card);
  let other: string | undefined;
  for (const start of partitions) {
    const format = start < sectors ? formatAt(card, start) : undefined;
    if (format === "FAT") return start;
    other = other || format;
  }
  if (other) return `is formatted as ${other}`;
  return partitions.length ? "has no FAT volume in a primary partition" : "has no FAT volume";
}
