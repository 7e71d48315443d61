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
  /** The checked peer has left or gone quiet, so a plain one may be next without a CONNECT. */
  let vacant = true;

  function setSequence(number: number): void {
    link.setChecked(number > 0);
    sequence = number;
    vacant = !number || packet[0] === Op.Disconnect;
    answered = -1;
  }

  function answerAgain(): Verdict {
    link.release();
    link.repeat();
    return Verdict.Stop;
  }

  function takeUnsealed(seal: Seal): Verdict {
    const opcode = packet[0];
    if (SLOW_CHECKS && seal === Seal.Unread) return Verdict.NextTurn;
    if (!sequence && opcode !== Op.Connect) return Verdict.Pass;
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
    writer.seek(length);
  }

  return {
    layer: Layer.Checks,

    onGrowth: seals.keepUp,

    /** @hot */
    onArrival() {
      const number = seals.verify();
      if (number <= 0) return takeUnsealed(number);
      if (number === sequence && seals.verified === answered) return answerAgain();
      setSequence(number);
      link.takeOff(Checked.SealSize);
      if (seals.hearWish && packet[0] === Op.Connect) seals.hearWish();
      return Verdict.Pass;
    },

    watchesBody: () => sequence > 0,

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
export function checkedServerWith(checks: Checks): Part<ServerSession> {
  const resume = resumeServer(checks.crc);
  return (session) => {
    session.plug((host) => checkPackets(host, checks));
    session.plug(resume);
  };
}
