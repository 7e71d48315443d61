import { ObexError } from "../../io/error";
import { Code, Header, Op, Size } from "../../protocol/codes";
import { ClientSession } from "../../session/ClientSession";
import { Part } from "../../session/ObexService";
import { Operation } from "../../session/Operation";
import { ClientHost, Hooks, Layer, Verdict } from "../../session/Part";
import { Client } from "../../session/states";
import { enables, keepsUp, proceedWhenWritable, saysWait, Srm } from "./pace";

/** How long the line must be quiet before the replies to a failed stream count as over. */
const SETTLE_MILLISECONDS = 500;

function stream(host: ClientHost): Hooks {
  const { link } = host;
  const { packet, writer } = link;
  /** The operation for which the mode was asked, and which the rest of this state is about. */
  let operation: Operation | undefined;
  let on = false;
  /** Packets flow without an answer to each. */
  let flowing = false;
  let refusal: ObexError | undefined;

  const isOpen = (): boolean => !!operation && operation === host.current;
  const isDue = (): boolean => isOpen() && flowing && host.state === Client.Awaiting;

  function ask(current: Operation): void {
    const whole = writer.output[0] === Op.GetFinal;
    operation = !link.checked && (current.source || whole) ? current : undefined;
    on = flowing = false;
    refusal = undefined;
    if (operation) writer.putNumber(Header.Srm, Srm.Enable);
    // Whether the sink can keep up is known only when it has been opened.
    if (operation && whole) writer.putNumber(Header.SrmParameter, Srm.Wait);
  }

  // More errors may follow, one for each packet that is under way.
  function settle(): void {
    refusal = host.refusal();
    flowing = false;
    if (host.state === Client.AwaitingEnd) return;
    host.giveUp(refusal);
    host.proceed();
  }

  /** Whether the held packet is one that nothing waits for. */
  function isSurplus(): boolean {
    const code = packet[0];
    if (refusal) return true;
    // The end of a GET that crossed our ABORT is not the answer to it.
    if (host.state === Client.Aborting) {
      return flowing && link.headerSize(Header.EndOfBody, Size.Prefix) > 0;
    }
    if (code === Code.Continue) on = on || enables(host);
    if (!on || !host.outgoing) return false;
    if (!flowing) {
      flowing = code === Code.Continue && !saysWait(host);
      return false;
    }
    const success = code === Code.Success || code === Code.Created;
    if (!success && code !== Code.Continue) settle();
    return !success || host.state !== Client.AwaitingEnd;
  }

  return {
    layer: Layer.Pace,

    onArrival() {
      if (!isOpen() || !isSurplus()) return Verdict.Pass;
      link.release();
      return Verdict.Stop;
    },

    spare: () => Srm.Size,

    onDeparture() {
      const opcode = writer.output[0];
      if (host.state === Client.Opening) ask(host.current!);
      else if (on && opcode === Op.GetFinal) {
        if (flowing) return Verdict.Stop;
        flowing = keepsUp(host);
        if (!flowing) writer.putNumber(Header.SrmParameter, Srm.Wait);
      }
      if (flowing && opcode === Op.Put) proceedWhenWritable(host, isDue);
      return Verdict.Pass;
    },

    onQuiet(milliseconds) {
      if (refusal && isOpen() && milliseconds >= SETTLE_MILLISECONDS) host.conclude(refusal);
    },
  };
}

/** Asks for Single Response Mode on each PUT and GET. A server that ignores it gets lock-step. */
export function srmClient(): Part<ClientSession> {
  return (session) => session.plug(stream);
}
