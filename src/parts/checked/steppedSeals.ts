// Seals for a runtime that checks in JavaScript. A slow one does it a step at a time, while bytes
// arrive or leave, and wishes for the word sum in place of the CRC.

import { readUint32, writeUint32 } from "../../io/bytes";
import { SLOW_CHECKS } from "../../io/quirks";
import { Op, Size } from "../../protocol/codes";
import { Crc32, makeCrc32 } from "../../protocol/crc32";
import { PacketLink } from "../../session/PacketLink";
import { Verdict } from "../../session/Part";
import { Checked, Checks, Seal, Seals } from "./seal";
import { Tally } from "./Tally";

const CHECK_SIZE = 4;

/** A damaged packet adds to a count, and a sound one takes 1 off. The word sum ends at the limit. */
const enum Noise {
  PerDamage = 32,
  Limit = 64,
}

function sealsOf(link: PacketLink, crc: Crc32): Seals {
  const { packet, writer, transport } = link;
  /** We seal as the peer did last, or as it has wished. */
  let method = Checked.Crc;
  const incoming = new Tally(packet, crc);
  const outgoing = new Tally(writer.output, crc);
  let noise = 0;
  let arrival = -1;
  /** How much of the writer's packet has been sent. */
  let sent = 0;

  /** @hot */
  function checkIncoming(by: Checked, end: number): boolean {
    if (!SLOW_CHECKS || arrival !== link.arrivals || incoming.method !== by) incoming.restart(by);
    arrival = link.arrivals;
    return incoming.advance(end);
  }

  /** @hot */
  function sendUpTo(end: number): void {
    transport.writePiece!(writer.output, sent, end);
    sent = end;
  }

  /** Checks a turn's worth of a long packet while it leaves. The seal goes last. @hot */
  function sendPiece(covered: number): Verdict {
    outgoing.advance(Math.min((sent + transport.pieceSize! + 1) & ~1, covered), sendUpTo);
    const whole = outgoing.reached === covered;
    if (whole) writeUint32(writer.output, covered, outgoing.check);
    sendUpTo(whole ? writer.written : outgoing.reached);
    return whole ? Verdict.Stop : Verdict.NextTurn;
  }

  const seals: Seals = {
    verified: 0,

    keepUp(count) {
      checkIncoming(method, (count - CHECK_SIZE) & ~1);
    },

    /** @hot */
    verify() {
      const at = link.held - Checked.SealSize;
      const by = packet[at + 2];
      const known = by === Checked.Crc || by === Checked.Sum;
      if (at < Size.Prefix || packet[at] !== Checked.Sequence || !known) return Seal.Broken;
      if (!checkIncoming(by, at + 3)) return Seal.Unread;
      if (incoming.check !== readUint32(packet, at + 3)) return Seal.Broken;
      if (noise <= Noise.Limit) {
        method = by;
        if (noise) noise--;
      }
      seals.verified = incoming.check;
      return packet[at + 1];
    },

    /** @hot */
    affix(sequence, tries) {
      if (!tries) {
        writer.putNumber(Checked.Sequence, sequence);
        writer.putNumber(method, 0);
        writer.finishPacket();
        outgoing.restart(method);
        sent = 0;
      }
      const covered = writer.written - CHECK_SIZE;
      if (SLOW_CHECKS && transport.writePiece && covered > Size.MinPacket)
        return sendPiece(covered);
      if (!outgoing.advance(covered)) return Verdict.NextTurn;
      writeUint32(writer.output, covered, outgoing.check);
      return Verdict.Pass;
    },

    sayWish() {
      // It may be another server by now.
      if (writer.output[0] === Op.Connect) method = Checked.Crc;
      if (SLOW_CHECKS) writer.putNumber(Checked.Wish, 1);
    },

    hearWish() {
      noise = 0;
      if (link.header(Checked.Wish, Size.ConnectPrefix) === 1) method = Checked.Sum;
    },

    // The peer follows, since it seals as we did last.
    noteDamage() {
      if ((noise += Noise.PerDamage) > Noise.Limit) method = Checked.Crc;
    },
  };
  return seals;
}

export function steppedChecks(): Checks {
  const crc = makeCrc32();
  return { crc, sealsOf: (link) => sealsOf(link, crc) };
}
