// A server whose link has a queue says how many bytes it can take ahead of its replies. Each packet
// still gets its reply, but the line is not idle meanwhile. docs/espruino.md has the wire format.

import { ObexError } from "../../io/error";
import { Code, Header, Op } from "../../protocol/codes";
import { ClientSession } from "../../session/ClientSession";
import { Part } from "../../session/ObexService";
import { ClientHost, Hooks, Layer, Verdict } from "../../session/Part";
import { Client } from "../../session/states";

/** The window is shared among this many packets. With two, the line would wait for each reply. */
const PACKETS = 3;
/** Smaller packets would be mostly headers. */
const LEAST_PACKET = 128;
/** Older firmware announces the first of these, though its queue holds only the second. */
const OVERSTATED = 900;
const TRULY = 384;
/** After a refusal, how long the line must be quiet before the missing replies count as lost. */
const SETTLE_MILLISECONDS = 2000;

function sendAhead(host: ClientHost): Hooks {
  const { link } = host;
  let unanswered = 0;
  /** It is told once the packets behind it have had their replies. */
  let refusal: ObexError | undefined;

  /** The size of a packet that may go ahead, or 0. */
  function packetSize(): number {
    const { wire } = host.reply;
    const announced = wire[Header.Window] as number;
    const size = Math.floor((announced === OVERSTATED ? TRULY : announced) / PACKETS);
    const usable = host.outgoing && !link.checked && !wire[Header.Srm] && size >= LEAST_PACKET;
    return usable ? size : 0;
  }

  function sendNext(): void {
    // A reply that has come already sends the next packet itself.
    if (unanswered < PACKETS && host.state === Client.Awaiting && !link.held) host.proceed();
  }

  return {
    layer: Layer.Pace,

    spare() {
      const size = packetSize();
      return size && Math.max(Math.min(link.peerLimit, link.writer.output.length) - size, 0);
    },

    onDeparture() {
      if (host.state === Client.Opening) {
        unanswered = 0;
        refusal = undefined;
      }
      if (refusal) return Verdict.Stop;
      if (!packetSize()) return Verdict.Pass;
      unanswered++;
      if (link.writer.output[0] === Op.Put) host.afterSending(sendNext);
      return Verdict.Pass;
    },

    onArrival() {
      if (!unanswered || !host.current) return Verdict.Pass;
      const goesOn = link.packet[0] === Code.Continue;
      const isLast = !--unanswered;
      if (!refusal && (isLast || (goesOn && host.state === Client.Awaiting))) return Verdict.Pass;
      if (!refusal && !goesOn) refusal = host.refusal();
      if (isLast) host.conclude(refusal!);
      else link.release();
      return Verdict.Stop;
    },

    onQuiet(milliseconds) {
      if (refusal && host.current && milliseconds >= SETTLE_MILLISECONDS)
        host.conclude(refusal, true);
    },
  };
}

/** Keeps a PUT's packets coming, as far as the server's window allows. */
export function windowClient(): Part<ClientSession> {
  return (session) => session.plug(sendAhead);
}
