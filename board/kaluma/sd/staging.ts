// How a file gets its name on FAT, whose rename neither replaces nor is one step. A journal names
// the staged file and its target, from before the old file goes until the new one is in place.

import { fromByteString, toByteString } from "../../../src/protocol/text";
import { FatVolume } from "./FatVolume";

/** Short names, each of which takes one directory entry and has no alias. */
export const OWN_FOLDER = "OBEX.TMP";
const OWN = `/${OWN_FOLDER}/`;
const JOURNAL = OWN + "JOURNAL";
const MOST_JOURNAL_BYTES = 4096;

export const stageAt = (number: number): string => OWN + number;

/** It is made only when a file comes, so that a card that is full can still be read. */
export function makeOwnFolder(volume: FatVolume): void {
  if (!volume.entry("/" + OWN_FOLDER)) volume.makeFolder("/" + OWN_FOLDER);
}

/** Gives a whole, closed file its place. */
export function promote(volume: FatVolume, stage: string, target: string): void {
  const text = fromByteString(`${stage}\n${target}\n`);
  const id = volume.openFile(JOURNAL, true);
  try {
    try {
      volume.writeAll(id, text, 0, text.length);
    } finally {
      volume.closeFile(id, true);
    }
    volume.erase(target);
    volume.move(stage, target);
  } finally {
    volume.erase(JOURNAL);
  }
}

function readJournal(volume: FatVolume): string[] {
  const entry = volume.entry(JOURNAL);
  if (!entry || !entry.size || entry.size > MOST_JOURNAL_BYTES) return [];
  const bytes = new Uint8Array(entry.size);
  const id = volume.openFile(JOURNAL);
  volume.use((fat) => fat.read(id, bytes, 0, entry.size));
  volume.closeFile(id);
  return toByteString(bytes).split("\n");
}

function finishPromotion(volume: FatVolume, stage: string, target: string): void {
  const staged = volume.entry(stage);
  const present = volume.entry(target);
  if (!staged) return;
  if (!present) return volume.move(stage, target);
  if (present.size !== staged.size) return;
  // Both names may lead to the same clusters, which deleting either would free. So it is set aside.
  let number = 0;
  while (volume.entry(`${OWN}KEEP${number}`)) number++;
  volume.move(stage, `${OWN}KEEP${number}`);
}

/** Puts right what a loss of power has left. Returns whether a file was on its way in. */
export function recover(volume: FatVolume): boolean {
  if (!volume.entry("/" + OWN_FOLDER)) return false;
  const lines = readJournal(volume);
  if (lines.length === 3) finishPromotion(volume, lines[0], lines[1]);
  volume.erase(JOURNAL);
  const stages = volume.use((fat) => fat.readdir("/" + OWN_FOLDER)).filter((name) => +name >= 0);
  stages.forEach((name) => volume.erase(OWN + name));
  return stages.length > 0;
}
