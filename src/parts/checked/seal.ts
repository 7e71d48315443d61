// The two headers that end each checked packet. docs/checked.md has the wire format.

import { Crc32 } from "../../protocol/crc32";
import { PacketLink } from "../../session/PacketLink";
import { Verdict } from "../../session/Part";

export const enum Checked {
  Sequence = 0xb7,
  Wish = 0xb8,
  Crc = 0xf7,
  Sum = 0xf8,
  Extent = 0xf3,
  Fingerprint = 0xf4,
  Offset = 0xf5,
  /** What the servers of 0.1.0 know a cut PUT by. Their clients fill it with a sum that proves nothing. */
  Label = 0xf6,
  SealSize = 7,
  WishSize = 2,
}

/** What stands in place of a sequence number from 1 to 255. */
export const enum Seal {
  /** "Send that again." */
  Again = 0,
  /** There is no seal, or the packet does not match it. */
  Broken = -1,
  /** The check needs another turn. */
  Unread = -2,
}

/** One link's seals. */
export interface Seals {
  /** The held packet's sequence number. */
  verify(): number;
  /** The check of the packet that was verified last. */
  verified: number;
  /** Seals the writer's packet. After `Verdict.Stop` it has been written as well. */
  affix(sequence: number, tries: number): Verdict;
  /** Works on a packet of which `count` bytes have come. */
  keepUp?(count: number): void;
  /** Goes before `affix` in a CONNECT or its reply, and after `verify` in the peer's. */
  sayWish?(): void;
  hearWish?(): void;
  /** The line has damaged a packet, in either direction. */
  noteDamage?(): void;
}

/** How a platform checks. */
export interface Checks {
  readonly crc: Crc32;
  sealsOf(link: PacketLink): Seals;
}

/** Whether the held packet is well formed and has no trace of a seal. @flat */
export function isPlain(link: PacketLink, headersAt: number): boolean {
  try {
    if (link.headerSize(Checked.Sequence, headersAt)) return false;
    return !link.headerSize(Checked.Crc, headersAt) && !link.headerSize(Checked.Sum, headersAt);
  } catch (_malformed) {
    return false;
  }
}
