// Seals for a runtime that has a CRC in C, and to which each statement is dear.

import { Size } from "../../protocol/codes";
import { Crc32 } from "../../protocol/crc32";
import { PacketLink } from "../../session/PacketLink";
import { Verdict } from "../../session/Part";
import { Checked, Checks, Seal, Seals } from "./seal";

function sealsOf(link: PacketLink, crc: Crc32): Seals {
  const { packet, writer } = link;
  const incoming = new DataView(packet.buffer);
  const outgoing = new DataView(writer.output.buffer);
  const seals: Seals = {
    verified: 0,
    /** @hot */
    verify() {
      const at = link.held - Checked.SealSize;
      if (at < Size.Prefix || packet[at] !== Checked.Sequence || packet[at + 2] !== Checked.Crc)
        return Seal.Broken;
      seals.verified = crc(packet, at + 3);
      return seals.verified === incoming.getUint32(at + 3) ? packet[at + 1] : Seal.Broken;
    },
    /** @hot */
    affix(sequence) {
      const at = writer.written;
      writer.output.set([Checked.Sequence, sequence, Checked.Crc], at);
      writer.seek(at + Checked.SealSize);
      writer.finishPacket();
      outgoing.setUint32(at + 3, crc(writer.output, at + 3));
      return Verdict.Pass;
    },
  };
  return seals;
}

export function nativeChecks(crc: Crc32): Checks {
  return { crc, sealsOf: (link) => sealsOf(link, crc) };
}
