// Kaluma's UART driver now and then reads an empty FIFO, and so inserts a byte. The packet then
// seems whole one byte early. All that shows it is the last byte, which comes behind.

import { Code, Header, Op, Size } from "../../src/protocol/codes";
import { PacketLink } from "../../src/session/PacketLink";
import { Hooks, Layer, Verdict } from "../../src/session/Part";
import { BareUart, varied } from "./bareUart";

/** Two false bytes in one packet push two true ones out. One more is the margin. */
const SETTLING_BYTES = 3;
/** Kaluma rounds this down, so the timer is due when its clock next shows another millisecond. */
const SOON: number = 0.1;

/** @param settleTime the microseconds within which a byte that was pushed out arrives */
function guardAgainstFalseBytes(link: PacketLink, settleTime: number): Hooks {
  const { packet, writer } = link;

  /** Whether what follows the held packet can be the start of another. */
  function packetFollows(): boolean {
    const length = (packet[link.held + 1] << 8) | packet[link.held + 2];
    return link.behind() >= Size.Prefix && length >= Size.Prefix && length <= link.ownLimit;
  }

  /**
   * A false byte in a length leaves body bytes behind, which can look like a packet. What is in
   * front of them is well-formed only if it is empty, or starts with a header of fixed size.
   */
  function mayBeCutShort(): boolean {
    const fixedSize = packet[3] >= 0x80 && packet[3] !== Header.ConnectionId;
    return packet[0] === Op.PutFinal && (link.held === Size.Prefix || fixedSize);
  }

  /** Waits, and then rejects the held packet if stray bytes follow it, or with `alone` any. */
  function settle(tries: number, alone: boolean): Verdict {
    // A timer could not do this, because it counts from the start of the turn.
    if (!tries) delayMicroseconds(settleTime);
    // Timers run before waiting bytes are read, so it takes a second one to see them.
    if (tries < 2) return SOON;
    if (!link.behind() || (!alone && packetFollows())) return Verdict.Pass;
    link.reject();
    return Verdict.Stop;
  }

  return {
    layer: Layer.Line,

    // A packet that concludes nothing need not wait: its stray byte spoils the next.
    onArrival: (tries) =>
      packet[0] < Op.Final || packet[0] === Code.Continue || link.checked
        ? Verdict.Pass
        : settle(tries, mayBeCutShort()),

    // What is left of a failed transfer must not spoil the next one.
    onDeparture(tries) {
      const code = writer.output[0];
      if (code < Code.BadRequest || !link.held || link.checked) return Verdict.Pass;
      return settle(tries, code === Code.BadRequest || code === Code.NotImplemented);
    },
  };
}

/** Has each session on this line look out for false bytes. */
export function withGuard(line: BareUart): BareUart {
  const settleTime = SETTLING_BYTES * line.byteTime;
  return varied(line, { guard: (link) => guardAgainstFalseBytes(link, settleTime) });
}
