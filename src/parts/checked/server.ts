import { copyOf } from "../../io/bytes";
import { Fault } from "../../io/error";
import { SLOW_CHECKS } from "../../io/quirks";
import { Code, headerOffset, Op, Size } from "../../protocol/codes";
import { Part } from "../../session/ObexService";
import { Hooks, Layer, ServerHost, Verdict } from "../../session/Part";
import { ServerSession } from "../../session/ServerSession";
import { resumeServer } from "./resumeServer";
import { Checked, Checks, isPlain, Seal } from "./seal";

function checkPackets(host: ServerHost, checks: Checks): Hooks {
  const { link } = host;
  const { packet, writer } = link;
  const seals = checks.sealsOf(link);
  /** The current request's number, or 0 for a plain peer. */
  let sequence = 0;
  /** The check of the request whose reply is still in the writer. */
  let answered = -1;
  /** The checked peer has said DISCONNECT, or nothing for the timeout. Anyone may speak next. */
  let lineIsFree = true;

  function setSequence(number: number): void {
    link.setChecked(number > 0);
    sequence = number;
    lineIsFree = !number || packet[0] === Op.Disconnect;
    answered = -1;
  }

  /** However late it comes. But the same CONNECT on a free line is anyone's, and starts afresh. */
  function isRepeat(): boolean {
    return seals.verified === answered && !(lineIsFree && packet[0] === Op.Connect);
  }

  function answerAgain(): Verdict {
    // A short reply may only have been slow.
    if (seals.noteDamage && writer.written > Size.MinPacket) seals.noteDamage();
    link.release();
    link.repeat();
    return Verdict.Stop;
  }

  function takeUnsealed(seal: Seal): Verdict {
    const opcode = packet[0];
    if (SLOW_CHECKS && seal === Seal.Unread) return Verdict.NextTurn;
    if (!sequence && opcode !== Op.Connect) return Verdict.Pass;
    const mayBeNewPeer = lineIsFree || opcode === Op.Connect || opcode === Op.Abort;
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
    if (seals.noteDamage) seals.noteDamage();
    writer.begin(Code.BadRequest);
    seals.affix(Seal.Again, 0);
    link.write();
    writer.output.set(head);
    writer.seek(length);
  }

  return {
    layer: Layer.Checks,

    onGrowth: seals.keepUp,

    /** @hot */
    onArrival() {
      const number = seals.verify();
      if (number <= 0) return takeUnsealed(number);
      if (number === sequence && isRepeat()) return answerAgain();
      setSequence(number);
      link.takeOff(Checked.SealSize);
      if (seals.hearWish && packet[0] === Op.Connect) seals.hearWish();
      return Verdict.Pass;
    },

    spare: () => sequence && Checked.SealSize,

    /** @hot */
    onDeparture(tries) {
      if (!sequence) return Verdict.Pass;
      if (seals.sayWish && !tries && link.held && packet[0] === Op.Connect) seals.sayWish();
      const verdict = seals.affix(sequence, tries);
      if (verdict <= Verdict.Pass) answered = seals.verified;
      return verdict;
    },

    onTrouble(code) {
      if (code === Fault.LinkLost) setSequence(0);
      const damage = code === Code.BadRequest || code === Code.TooLarge || code === Fault.Protocol;
      if (!sequence || !damage) return false;
      // Behind a held packet, it was a repeat that found no room.
      if (link.held) return true;
      if (code === Code.TooLarge) link.discardAll();
      // Half a packet gets no answer from a plain server, and a checked peer repeats it unasked.
      else if (code === Code.BadRequest || !lineIsFree) askAgain();
      return true;
    },

    onQuiet(milliseconds) {
      if (milliseconds >= host.timeout) lineIsFree = true;
      return !lineIsFree;
    },
  };
}

/** Checked, resumable transfers for clients that ask for them. One part may serve many sessions. */
export function checkedServerWith(checks: Checks): Part<ServerSession> {
  const resume = resumeServer(checks.crc);
  return (session) => {
    session.plug((host) => checkPackets(host, checks));
    session.plug(resume);
  };
}
