// Kaluma's UART driver now and then reads an empty FIFO, and so inserts a byte. The packet then
// seems whole one byte early. All that shows it is the last byte, which comes behind.

import { Code, Op, Size } from "../../src/protocol/codes";
import { PacketLink } from "../../src/session/PacketLink";
import { Hooks, Layer, Verdict } from "../../src/session/Part";

/** @param settleTime the milliseconds within which a byte that was pushed out arrives */
export function guardAgainstFalseBytes(link: PacketLink, settleTime: number): Hooks {
  const { packet, writer } = link;

  /** Waits, and then rejects the held packet if fewer than `atLeast` bytes follow it, but some. */
  function settle(tries: number, atLeast: number): Verdict {
    // Timers run before waiting bytes are read, so one more turn has to follow.
    if (tries < 2) return tries ? Verdict.NextTurn : settleTime;
    if (!link.behind() || link.behind() >= atLeast) return Verdict.Pass;
    link.reject();
    return Verdict.Stop;
  }

  return {
    layer: Layer.Line,

    // A packet that concludes nothing need not wait: its stray byte spoils the next.
    onArrival: (tries) =>
      packet[0] < Op.Final || packet[0] === Code.Continue || link.checked
        ? Verdict.Pass
        : settle(tries, Size.Prefix),

    // What is left of a failed transfer must not spoil the next one.
    onDeparture(tries) {
      const code = writer.output[0];
      if (code < Code.BadRequest || !link.held || link.checked) return Verdict.Pass;
      const garbled = code === Code.BadRequest || code === Code.NotImplemented;
      return settle(tries, garbled ? Infinity : Size.Prefix);
    },
  };
}
