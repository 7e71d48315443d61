import { copyOf, readUint32 } from "../../io/bytes";
import { Fault } from "../../io/error";
import { Code, headerOffset, Op, Size } from "../../protocol/codes";
import { Crc32 } from "../../protocol/crc32";
import { Part } from "../../session/ObexService";
import { Timing } from "../../session/PacketLink";
import { ServerSession } from "../../session/ServerSession";
import { resumeServer } from "./resumeServer";
import { Checked, isPlain, rejectDamaged, seal, sequenceOf } from "./seal";

function checkPackets(session: ServerSession, crc: Crc32): void {
  const { link } = session;
  const { packet, writer } = link;
  const transmit = link.transmit.bind(link);
  const onFault = session.onFault.bind(session);
  const onSilence = session.onSilence.bind(session);
  /** The current request's number, or 0 for a plain peer. */
  let sequence = 0;
  /** The CRC of the current request, and of the one whose reply is still in the writer. */
  let asked = -1;
  let answered = -1;
  /** The checked peer has left or gone quiet, so a plain one may be next without a CONNECT. */
  let vacant = true;

  function setSequence(number: number): void {
    if (!number !== !sequence) link.reserved += number ? Checked.SealSize : -Checked.SealSize;
    link.lockStep = number > 0;
    link.patience = number ? Checked.Patience : Timing.HalfPacket;
    sequence = number;
    vacant = !number || packet[0] === Op.Disconnect;
  }

  function askAgain(): void {
    // The last reply must survive, in case it was that which got lost.
    const length = writer.written;
    const head = copyOf(writer.output, 0, Size.Prefix + Checked.SealSize);
    writer.begin(Code.BadRequest);
    seal(writer, Checked.Again, crc);
    transmit();
    writer.output.set(head);
    writer.written = length;
  }

  link.screen = () => {
    const number = sequenceOf(link, crc);
    if (number > 0) {
      asked = readUint32(packet, link.held - 4);
      const repeated = asked === answered;
      setSequence(number);
      if (!repeated) {
        answered = -1;
        return true;
      }
      link.release();
      transmit();
      return false;
    }
    const opcode = packet[0];
    if (!sequence && opcode !== Op.Connect) return true;
    const mayBeNewPeer = vacant || opcode === Op.Connect || opcode === Op.Abort;
    if (!mayBeNewPeer || !isPlain(link, headerOffset(opcode))) {
      // To a peer that is not known to check, a malformed packet is just that.
      if (sequence) return rejectDamaged(link);
      session.reply(Code.BadRequest);
      return false;
    }
    setSequence(0);
    answered = -1;
    return true;
  };

  link.transmit = () => {
    if (sequence) seal(writer, sequence, crc);
    answered = sequence ? asked : -1;
    transmit();
  };

  session.onFault = (code) => {
    const damage = code === Code.BadRequest || code === Code.TooLarge || code === Fault.Protocol;
    if (!sequence || vacant || !damage) {
      if (code === Fault.LinkLost || vacant) setSequence(0);
      answered = -1;
      return onFault(code);
    }
    // Behind a held packet, it was a repeat that found no room.
    if (link.held) return;
    if (code === Code.TooLarge) link.discardAll();
    else askAgain();
  };

  session.onSilence = (milliseconds) => {
    if (milliseconds >= session.timeout) {
      vacant = true;
      answered = -1;
    }
    return onSilence(milliseconds) || !vacant;
  };
}

/** Checked, resumable transfers for clients that ask for them. One part may serve many sessions. */
export function checkedServerWith(crc: Crc32): Part<ServerSession> {
  const resume = resumeServer(crc);
  return (session) => {
    checkPackets(session, crc);
    resume(session);
  };
}
