// The two headers that end each checked packet. docs/checked.md has the wire format.

import { readUint32, writeUint32 } from "../../io/bytes";
import { Size } from "../../protocol/codes";
import { Crc32 } from "../../protocol/crc32";
import { PacketLink } from "../../session/PacketLink";
import { Verdict } from "../../session/Part";

export const enum Checked {
  Sequence = 0xb7,
  Crc = 0xf7,
  Offset = 0xf5,
  Fingerprint = 0xf6,
  SealSize = 7,
}

/** What stands in place of a sequence number from 1 to 255. */
export const enum Seal {
  /** "Send that again." */
  Again = 0,
  /** There is no seal, or the packet does not match it. */
  Broken = -1,
  /** The CRC needs another turn. */
  Unread = -2,
}

/** One link's seals. `tries` counts the turns that a packet has had already. */
export interface Seals {
  /** The held packet's sequence number. */
  verify(tries: number): number;
  /** Seals the writer's packet. */
  affix(sequence: number, tries: number): Verdict;
}

export function sealsOf(link: PacketLink, crc: Crc32): Seals {
  const { packet, writer } = link;
  let sum = 0;

  /** Takes the sum a turn's worth further. Returns whether it has reached `end`. */
  function sumUpTo(bytes: Uint8Array, end: number, tries: number): boolean {
    const stride = crc.bytesPerTurn;
    if (!stride) {
      sum = crc(bytes, end);
      return true;
    }
    const start = tries * stride;
    sum = crc(bytes, Math.min(start + stride, end), start, tries && sum);
    return start + stride >= end;
  }

  return {
    verify(tries) {
      const { held } = link;
      const sealed =
        held >= Size.Prefix + Checked.SealSize &&
        packet[held - 7] === Checked.Sequence &&
        packet[held - 5] === Checked.Crc;
      if (!sealed) return Seal.Broken;
      if (!sumUpTo(packet, held - 4, tries)) return Seal.Unread;
      return sum === readUint32(packet, held - 4) ? packet[held - 6] : Seal.Broken;
    },
    affix(sequence, tries) {
      if (!tries) {
        writer.putNumber(Checked.Sequence, sequence);
        writer.putNumber(Checked.Crc, 0);
      }
      const covered = writer.finishPacket() - 4;
      if (!sumUpTo(writer.output, covered, tries)) return Verdict.NextTurn;
      writeUint32(writer.output, covered, sum);
      return Verdict.Pass;
    },
  };
}

/** Whether the held packet is well formed and has no trace of a seal. @flat */
export function isPlain(link: PacketLink, headersAt: number): boolean {
  try {
    if (link.headerSize(Checked.Sequence, headersAt)) return false;
    return !link.headerSize(Checked.Crc, headersAt);
  } catch (_malformed) {
    return false;
  }
}
