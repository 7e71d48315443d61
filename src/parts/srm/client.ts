import { ObexError } from "../../io/error";
import { Code, Header, Op, Size } from "../../protocol/codes";
import { ClientSession, Progress } from "../../session/ClientSession";
import { Part } from "../../session/ObexService";
import { keepsUp, Srm, whenWritable } from "./pace";

/** How long the line must be quiet before the replies to a failed stream count as over. */
const SETTLE_MILLISECONDS = 500;

function install(client: ClientSession): void {
  const { link } = client;
  const { packet, writer } = link;
  const onPacket = client.onPacket.bind(client);
  const onSilence = client.onSilence.bind(client);
  const send = link.send.bind(link);
  /** The operation that the rest of this state is about. */
  let operation: Progress | undefined;
  let asked = false;
  let on = false;
  /** Packets flow without an answer to each. */
  let flowing = false;
  let refusal: ObexError | undefined;

  const header = (id: Header): unknown => link.reader.peek(id, Size.Prefix, link.held);

  function pump(): void {
    if (client.current === operation && flowing && operation!.outgoing) client.shielded(proceed);
  }

  function proceed(): void {
    client.proceed();
  }

  function ask(current: Progress): void {
    operation = current;
    on = flowing = false;
    refusal = undefined;
    asked = !link.lockStep && !!(current.outgoing || (current.openSink && current.finalSent));
    if (asked) writer.putNumber(Header.Srm, Srm.Enable);
    // Whether the sink can keep up is known only when it has been opened.
    if (asked && current.openSink) writer.putNumber(Header.SrmParameter, Srm.Wait);
  }

  // More errors may follow, one for each packet that is under way.
  function settleAfter(current: Progress): void {
    refusal = client.refusal(current, packet[0]);
    flowing = false;
    link.release();
    if (!current.finalSent) client.sendAbort(current);
  }

  link.reserved += Srm.Size;

  link.send = () => {
    const current = client.current!;
    const opcode = writer.output[0];
    if (current !== operation) ask(current);
    else if (on && opcode === Op.GetFinal) {
      if (flowing) return link.release();
      flowing = !!current.incoming && keepsUp(link, current.incoming.sink);
      if (!flowing) writer.putNumber(Header.SrmParameter, Srm.Wait);
    }
    send();
    if (flowing && opcode === Op.Put) whenWritable(link, pump);
  };

  client.onPacket = () => {
    const { current } = client;
    if (!asked || current !== operation || client.sending) return onPacket();
    if (refusal) return link.release();
    if (current!.abortSent) {
      // The end of a GET that crossed our ABORT is not the answer to it.
      return flowing && header(Header.EndOfBody) ? link.release() : onPacket();
    }
    if (packet[0] === Code.Continue) {
      on = on || header(Header.Srm) === Srm.Enable;
      if (on && current!.outgoing) {
        // Nothing waits for a Continue that comes in mid-flow.
        if (flowing) return link.release();
        flowing = header(Header.SrmParameter) !== Srm.Wait;
      }
    } else if (flowing && current!.outgoing && packet[0] > Code.Created)
      return settleAfter(current!);
    else if (flowing && !current!.finalSent) return link.release();
    onPacket();
  };

  client.onSilence = (milliseconds) => {
    if (refusal && client.current === operation && milliseconds >= SETTLE_MILLISECONDS)
      client.finish(refusal);
    return onSilence(milliseconds);
  };
}

/** Asks for Single Response Mode on each PUT and GET. A server that ignores it gets lock-step. */
export function srmClient(): Part<ClientSession> {
  return install;
}
