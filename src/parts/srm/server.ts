import { ObexError } from "../../io/error";
import { Code, Header, Op, Size } from "../../protocol/codes";
import { Part } from "../../session/ObexService";
import { ServerSession } from "../../session/ServerSession";
import { keepsUp, Srm, whenWritable } from "./pace";

function install(session: ServerSession): void {
  const { link } = session;
  const { packet, writer } = link;
  const onPacket = session.onPacket.bind(session);
  const send = link.send.bind(link);
  let asked = false;
  /** The operation for which the mode is on, or -1. */
  let active = -1;
  /** One side has said "wait", which lasts for one packet. */
  let waiting = false;
  let pumping = false;
  /** A PUT has failed, and the rest of it is still on its way. */
  let swallowing = false;

  const header = (id: Header): unknown => link.reader.peek(id, Size.Prefix, link.held);

  function pump(): void {
    pumping = false;
    if (active !== Op.Get || waiting || !session.outgoing) return;
    link.silence = 0;
    try {
      session.sendBody();
    } catch (error) {
      session.fail(error as ObexError);
    }
  }

  function mayGrant(): boolean {
    if (session.operation === Op.Get) return !!session.outgoing;
    // With no sink yet, "wait" holds the sender back until there is one.
    return session.incoming
      ? keepsUp(link, session.incoming.sink)
      : !!link.transport.flowControlled;
  }

  function sendContinue(): void {
    const granting = asked && mayGrant();
    if (granting) {
      active = session.operation;
      writer.putNumber(Header.Srm, Srm.Enable);
    }
    if (active === Op.Put) {
      const owed = granting || waiting;
      waiting = !session.incoming || !keepsUp(link, session.incoming.sink);
      if (waiting) writer.putNumber(Header.SrmParameter, Srm.Wait);
      else if (!owed) return link.release();
    }
    const more = active === Op.Get && !waiting && !pumping;
    setAsked(false);
    send();
    if (more) {
      pumping = true;
      whenWritable(link, pump);
    }
  }

  function setAsked(value: boolean): void {
    if (value !== asked) link.reserved += value ? Srm.Size : -Srm.Size;
    asked = value;
  }

  session.onPacket = () => {
    const operation = packet[0] & ~Op.Final;
    if (swallowing && operation === Op.Put && header(Header.Name) === undefined) {
      swallowing = packet[0] === Op.Put;
      return link.release();
    }
    swallowing = false;
    if (operation !== session.operation) {
      const transfer = operation === Op.Put || operation === Op.Get;
      active = -1;
      waiting = false;
      setAsked(transfer && !link.lockStep && header(Header.Srm) === Srm.Enable);
      // Once it is granted the mode, Android never sends its GET's final packet.
      const named = asked && operation === Op.Get && (header(Header.Name) || header(Header.Type));
      if (named) packet[0] = Op.GetFinal;
    }
    if (operation === Op.Get && (asked || active >= 0))
      waiting = header(Header.SrmParameter) === Srm.Wait;
    onPacket();
  };

  link.send = () => {
    if (writer.output[0] === Code.Continue) return sendContinue();
    swallowing = active === Op.Put && !waiting && !(link.held && packet[0] === Op.PutFinal);
    active = -1;
    setAsked(false);
    send();
  };
}

/** Single Response Mode: no reply for each packet, where the link and the sink can keep up. */
export function srmServer(): Part<ServerSession> {
  return install;
}
