import { Code, Header, Op, Size } from "../../protocol/codes";
import { Part } from "../../session/ObexService";
import { Hooks, Layer, ServerHost, Verdict } from "../../session/Part";
import { ServerSession } from "../../session/ServerSession";
import { enables, keepsUp, proceedWhenWritable, saysWait, Srm } from "./pace";

/** A prefix and a terminator. */
const EMPTY_NAME = 5;

function stream(host: ServerHost): Hooks {
  const { link } = host;
  const { packet, writer } = link;
  let asked = false;
  /** The operation for which the mode is on, or -1. */
  let active = -1;
  /** One side has said "wait", which lasts for one packet. */
  let waiting = false;
  let pumping = false;
  /** A PUT has failed, and the rest of it is still on its way. */
  let swallowing = false;

  function endPause(): boolean {
    pumping = false;
    return active === Op.Get && !waiting;
  }

  function mayGrant(): boolean {
    if (host.operation === Op.Get) return !!host.outgoing;
    // With no sink yet, "wait" holds the sender back until there is one.
    return host.incoming ? keepsUp(host) : !!link.transport.flowControlled;
  }

  function sayContinue(): Verdict {
    const granting = asked && mayGrant();
    asked = false;
    if (granting) {
      active = host.operation;
      writer.putNumber(Header.Srm, Srm.Enable);
    }
    if (active === Op.Put) {
      const owed = granting || waiting;
      waiting = !keepsUp(host);
      if (waiting) writer.putNumber(Header.SrmParameter, Srm.Wait);
      else if (!owed) return Verdict.Stop;
    }
    if (active === Op.Get && !waiting && !pumping) {
      pumping = true;
      proceedWhenWritable(host, endPause);
    }
    return Verdict.Pass;
  }

  return {
    layer: Layer.Pace,

    onArrival() {
      const operation = packet[0] & ~Op.Final;
      if (swallowing && operation === Op.Put && !link.headerSize(Header.Name, Size.Prefix)) {
        swallowing = packet[0] === Op.Put;
        link.release();
        return Verdict.Stop;
      }
      swallowing = false;
      if (operation !== host.operation) {
        active = -1;
        waiting = false;
        asked = (operation === Op.Put || operation === Op.Get) && !link.checked && enables(host);
        // Once it is granted the mode, Android never sends its GET's final packet.
        const named =
          asked &&
          operation === Op.Get &&
          (link.headerSize(Header.Name, Size.Prefix) > EMPTY_NAME ||
            link.headerSize(Header.Type, Size.Prefix));
        if (named) packet[0] = Op.GetFinal;
      }
      if (operation === Op.Get && (asked || active >= 0)) waiting = saysWait(host);
      return Verdict.Pass;
    },

    spare: () => (asked ? Srm.Size : 0),

    onDeparture() {
      if (writer.output[0] === Code.Continue) return sayContinue();
      swallowing = active === Op.Put && !waiting && !(link.held && packet[0] === Op.PutFinal);
      active = -1;
      asked = false;
      return Verdict.Pass;
    },

    onTrouble() {
      // The write that would have led to the next packet may have failed.
      pumping = false;
    },
  };
}

/** Single Response Mode: no reply for each packet, where the link and the sink can keep up. */
export function srmServer(): Part<ServerSession> {
  return (session) => session.plug(stream);
}
