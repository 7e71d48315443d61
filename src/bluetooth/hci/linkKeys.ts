// The keys of paired devices, as text. docs/bluetooth.md describes the format.

import { hexByte } from "../../io/bytes";
import { demand } from "../../io/error";
import { Bytes, bytesOfHex } from "../fields";

/** Where link keys are kept. Whoever reads them can pose as either device. */
export interface KeyFile {
  /** What was last saved, if anything. */
  load(): string | undefined;
  save(text: string): void;
}

const FORMAT = "obex-keys ";
const HEADING = FORMAT + 1;
const enum Keys {
  Most = 8,
  /** An address, a space, then 16 bytes of key and one of its type in hex. */
  LineLength = 17 + 1 + 34,
}

function keyLines(file: KeyFile): string[] {
  const lines = (file.load() || "").split("\n");
  // A damaged file counts as empty, but one of a later version must not be written over.
  const later = lines[0].indexOf(FORMAT) === 0 && +lines[0].substr(FORMAT.length) > 1;
  demand(!later, "The link keys are in a newer format");
  return lines.filter((line) => lines[0] === HEADING && line.length === Keys.LineLength);
}

export function addressesIn(file: KeyFile): string[] {
  return keyLines(file).map((line) => line.split(" ")[0]);
}

/** The key with its type behind it. */
export function findKey(file: KeyFile, address: string): Bytes | undefined {
  const line = keyLines(file).filter((entry) => entry.indexOf(address) === 0)[0];
  if (!line) return undefined;
  const pairs: string[] = [];
  for (let at = address.length + 1; at < Keys.LineLength; at += 2) pairs.push(line.substr(at, 2));
  return bytesOfHex(pairs);
}

/** The newest key comes first, and the oldest makes room. */
export function keepKey(file: KeyFile, address: string, key: Bytes): void {
  const others = keyLines(file).filter((entry) => entry.indexOf(address) !== 0);
  const lines = [HEADING, address + " " + key.map(hexByte).join("")];
  file.save(lines.concat(others.slice(0, Keys.Most - 1), "").join("\n"));
}

export function keysInMemory(): KeyFile {
  let kept: string | undefined;
  return {
    load: () => kept,
    save(text) {
      kept = text;
    },
  };
}
