import { copyOf, readUint32 } from "../../io/bytes";
import { Fault } from "../../io/error";
import { Code, headerOffset, Op, Size } from "../../protocol/codes";
import { Crc32 } from "../../protocol/crc32";
import { Part } from "../../session/ObexService";
import { Hooks, Layer, ServerHost, Verdict } from "../../session/Part";
import { ServerSession } from "../../session/ServerSession";
import { resumeServer } from "./resumeServer";
import { Checked, isPlain, Seal, sealsOf } from "./seal";

function checkPackets(host: ServerHost, crc: Crc32): Hooks {
  const { link } = host;
  const { packet, writer } = link;
  const seals = sealsOf(link, crc);
  /** The current request's number, or 0 for a plain peer. */
  let sequence = 0;
  /** The CRC of the current request, and of the one whose reply is still in the writer. */
  let asked = -1;
  let answered = -1;
  /** The checked peer has left or gone quiet, so a plain one may be next without a CONNECT. */
  let vacant = true;

  function setSequence(number: number): void {
    link.setChecked(number > 0);
    sequence = number;
    vacant = !number || packet[0] === Op.Disconnect;
    answered = -1;
  }

  function takeSealed(number: number): Verdict {
    asked = readUint32(packet, link.held - 4);
    if (asked === answered) {
      link.release();
      link.write();
      return Verdict.Stop;
    }
    setSequence(number);
    link.takeOff(Checked.SealSize);
    return Verdict.Pass;
  }

  function takeUnsealed(): Verdict {
    const opcode = packet[0];
    const mayBeNewPeer = vacant || opcode === Op.Connect || opcode === Op.Abort;
    if (mayBeNewPeer && isPlain(link, headerOffset(opcode))) {
      setSequence(0);
      return Verdict.Pass;
    }
    // To a peer that is not known to check, a malformed packet is just that.
    if (sequence) link.reject();
    else host.answer(Code.BadRequest);
    return Verdict.Stop;
  }

  function askAgain(): void {
    // The last reply must survive, in case it was that which got lost.
    const length = writer.written;
    const head = copyOf(writer.output, 0, Size.Prefix + Checked.SealSize);
    writer.begin(Code.BadRequest);
    seals.affix(Seal.Again, 0);
    link.write();
    writer.output.set(head);
    writer.rewind(length);
  }

  return {
    layer: Layer.Checks,

    onArrival(tries) {
      const number = seals.verify(tries);
      if (number > 0) return takeSealed(number);
      if (number === Seal.Unread) return Verdict.NextTurn;
      return sequence || packet[0] === Op.Connect ? takeUnsealed() : Verdict.Pass;
    },

    watchesBody: () => sequence > 0,

    spare: () => sequence && Checked.SealSize,

    onDeparture(tries) {
      if (!sequence) return Verdict.Pass;
      const verdict = seals.affix(sequence, tries);
      if (verdict === Verdict.Pass) answered = asked;
      return verdict;
    },

    onTrouble(code) {
      const damage = code === Code.BadRequest || code === Code.TooLarge || code === Fault.Protocol;
      if (vacant || !damage) {
        if (code === Fault.LinkLost || vacant) setSequence(0);
        answered = -1;
        return false;
      }
      // Behind a held packet, it was a repeat that found no room.
      if (link.held) return true;
      if (code === Code.TooLarge) link.discardAll();
      else askAgain();
      return true;
    },

    onQuiet(milliseconds) {
      if (milliseconds >= host.timeout) {
        vacant = true;
        answered = -1;
      }
      return !vacant;
    },
  };
}

/** Checked, resumable transfers for clients that ask for them. One part may serve many sessions. */
export function checkedServerWith(crc: Crc32): Part<ServerSession> {
  const resume = resumeServer(crc);
  return (session) => {
    session.plug((host) => checkPackets(host, crc));
    session.plug(resume);
  };
}
