import { readUint16 } from "../io/bytes";
import { Fault, ObexError, refusal } from "../io/error";
import { SHORT_TURNS } from "../io/quirks";
import { Code, Header, headerOffset, Op, PathFlag, Size } from "../protocol/codes";
import { HeaderSet, WireValues } from "../protocol/HeaderSet";
import { sharedLimit } from "../protocol/packetLimit";
import { wellFormed } from "../protocol/PacketReader";
import { toByteString } from "../protocol/text";
import { IncomingBody, ObjectSink } from "./IncomingBody";
import { Machine, Next, Step } from "./Machine";
import { DEFAULT_TIMEOUT, ObexService, ServerPolicy, SessionOptions, Work } from "./ObexService";
import { ObexTransport } from "./ObexTransport";
import { describe, ObjectInfo } from "./ObjectInfo";
import { Fill } from "./OutgoingBody";
import { ServerHost, Verdict } from "./Part";
import { giving, taking } from "./routine";
import { Server } from "./states";

/** What a packet without body costs on top of its length. Some 20 empty ones use up the allowance. */
const PACKET_TOLL = 128;

/** After so many silent ticks, a GET that is still being worked on is answered with what there is. */
const OVERDUE_TICKS = 2;

/** Room for every reply of a server that has no objects to send and no optional parts. */
const SHORT_REPLY = 64;

/**
 * obexftp opens a serial port with an ABORT whose Connection ID spells "ATZ\r". It then offers
 * 1024-byte packets, but fails on a reply that does not come in one read.
 */
const enum Obexftp {
  Probe = 0x41545a0d,
  ReadSize = 500,
}

function refused(code: Code): ObexError {
  return refusal(code, "Refused");
}

/**
 * The server's side of OBEX, in the states of states.ts. Each packet gets one reply, and only
 * when its body has been stored. Whatever is thrown becomes the reply.
 *
 *   route → parse → put → offer → openSink → receive → stored → commit → confirm
 *                 → command → openSource → prepare → give
 *                           → connect, or toil
 */
export class ServerMachine extends Machine implements ServerHost {
  state = Server.Idle;
  operation = -1;
  request?: ObjectInfo;
  service!: ObexService;
  readonly timeout: number;

  private gathered?: HeaderSet;
  private work?: Work;
  /** Bounds the headers, and the packets without progress, of one operation. */
  private allowance = 0;
  /** After a failure or a restart, a bare body may be the rest of an object, not a new one. */
  private expectsTail: boolean;
  /** Whether a routine is worth a try. An operation that cannot have one finds that out once. */
  private maySettle?: boolean;
  /** The silent ticks for which the held packet has waited. */
  private ticksHeld = 0;
  private guest?: boolean;
  private probed?: boolean;
  private connections = 0;
  private connectionId?: number;

  constructor(
    transport: ObexTransport,
    private readonly services: ObexService[],
    private readonly policy: SessionOptions<never> & ServerPolicy,
  ) {
    super(
      transport,
      sharedLimit(policy.maxPacket, transport.maxReceivePacketSize),
      policy.parts || services.some((service) => service.onGet)
        ? sharedLimit(policy.maxPacket, transport.maxTransmitPacketSize)
        : SHORT_REPLY,
    );
    this.timeout = policy.timeout || DEFAULT_TIMEOUT;
    this.expectsTail = services.some((service) => service.interrupted);
    this.disconnect();
  }

  answer(code: number): void {
    this.run(this.reply(code));
  }

  proceed(): void {
    if (this.state === Server.Sending) this.run(this.give);
  }

  reopen(): void {
    this.run(this.openSource);
  }

  restrict(readOnly: boolean | undefined): void {
    this.guest = readOnly;
  }

  shielded(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.tell(error as ObexError);
    }
  }

  /** The shortcut: most packets only carry a body on, with or without a Connection ID. @hot */
  protected route(): Next {
    const { packet, heldEnd } = this.link;
    const at = packet[3] === Header.ConnectionId && this.isOwnId() ? 8 : 3;
    if (this.state !== Server.Receiving) {
      if (this.state !== Server.Sending || packet[0] !== Op.GetFinal || heldEnd !== at)
        return this.unscreened || this.parse;
      return (this.maySettle && this.settleIn(at)) || this.give;
    }
    const bare =
      packet[0] === Op.Put &&
      packet[at] === Header.Body &&
      packet[at + 1] * 256 + packet[at + 2] + at === heldEnd &&
      at + Size.Prefix < heldEnd;
    if (!bare) return this.unscreened || this.parse;
    if (this.maySettle && this.incoming!.isSteady(heldEnd)) this.settleIn(at);
    if (!this.incoming!.take(packet, at + Size.Prefix, heldEnd)) return;
    this.link.writer.begin(Code.Continue);
    return this.send;
  }

  /**
   * Tries to leave packets like the held one, whose headers go on `at`, to a routine.
   * Of the parts, a routine knows only the checks.
   */
  private settleIn(at: number): Next {
    const { link, outgoing, admit } = this;
    const checks = link.checked && !outgoing && this.hooks![0];
    const leave = (): Next => (this.admit = admit);
    const routine =
      this.reach <= (checks ? 1 : 0) &&
      (outgoing
        ? giving(link, outgoing, leave)
        : taking(link, this.incoming!, at + Size.Prefix, leave, checks));
    if (!routine) this.maySettle = undefined;
    return routine && (this.admit = routine);
  }

  /** @hot */
  private isOwnId(): boolean {
    const { packet } = this.link;
    const id = (packet[4] << 24) | (packet[5] << 16) | (packet[6] << 8) | packet[7];
    return id === this.connectionId && this.link.heldEnd > 7;
  }

  private parse(): Next {
    const { link } = this;
    const opcode = link.packet[0];
    const operation = opcode & ~Op.Final;
    const multiPacket = operation === Op.Put || operation === Op.Get || operation === Op.Action;
    const onConnection = opcode === Op.Connect || opcode === Op.Abort;
    const known = multiPacket || onConnection || opcode === Op.Disconnect || opcode === Op.SetPath;
    if (!known) throw refused(Code.NotImplemented);
    if (operation !== this.operation) {
      this.endOperation(opcode === Op.Abort);
      this.state = Server.Gathering;
      this.operation = operation;
      this.gathered = new HeaderSet();
      this.allowance = 2 * link.ownLimit + 8 * PACKET_TOLL;
    }
    const gathering = this.state === Server.Gathering;
    const wire: WireValues = gathering ? this.gathered!.wire : {};
    link.reader.parseHeaders(headerOffset(opcode), link.heldEnd, wire);

    const id = wire[Header.ConnectionId];
    if (!onConnection && id !== undefined && id !== this.connectionId)
      throw refused(Code.Unavailable);
    if (opcode === Op.Abort) this.probed = id === Obexftp.Probe;
    if (!gathering) this.checkSameObject(wire);
    if (this.outgoing) return this.state === Server.Sending ? this.give : this.prepare;
    if (!gathering && operation === Op.Get) return this.openSource;
    if (gathering || link.reader.bodyEnd === link.reader.bodyStart) {
      wellFormed((this.allowance -= PACKET_TOLL + link.held) >= 0);
    }
    if (!gathering) return this.receive;
    this.request = describe(this.gathered!);
    if (operation === Op.Put) return this.put;
    return opcode < Op.Final ? this.reply(Code.Continue) : this.command;
  }

  // A new client that names an object must not be joined to the one that was left open.
  private checkSameObject(wire: WireValues): void {
    if (wire[Header.Name] === undefined && !(this.outgoing && wire[Header.Type])) return;
    // Some clients repeat their headers. Only a Length can prove later that this was one.
    const first = this.gathered!.wire;
    const length = first[Header.Length];
    const same =
      wire[Header.Name] === first[Header.Name] && (wire[Header.Length] || length) === length;
    if (!same || !length) throw refused(Code.Conflict);
  }

  /** A PUT that is still gathering: an offer, a delete, or neither yet. */
  private put(): Next {
    const { link, service } = this;
    const request = this.request!;
    if (this.isReadOnly()) throw refused(Code.Forbidden);
    // A Name and a Length are enough to refuse an object before its body is sent.
    if (link.reader.bodyStart || (request.name && request.length)) return this.offer;
    if (link.packet[0] === Op.Put) return this.reply(Code.Continue);
    wellFormed(request.name);
    if (!service.onDelete) throw refused(Code.Forbidden);
    service.onDelete(request);
    return this.reply(Code.Success);
  }

  private offer(): Next {
    const { service } = this;
    const { accept, maxSize } = this.policy;
    const request = this.request!;
    if (!service.onPut) throw refused(Code.NotImplemented);
    wellFormed(!this.expectsTail || request.name || request.type || request.length !== undefined);
    if (maxSize !== undefined && request.length! > maxSize) throw refused(Code.TooLarge);
    if (request.name && service.takeName) request.name = service.takeName(request.name);
    this.state = Server.Offered;
    if (!accept) return this.openSink;
    const answer = (accepted: boolean): void => {
      if (this.request !== request || this.state !== Server.Offered) return;
      if (!accepted) return this.fail(refused(Code.Forbidden));
      this.state = Server.Working;
      this.run(this.openSink);
    };
    const verdict = accept(request, answer);
    if (verdict !== undefined) answer(verdict);
  }

  private openSink(): Next {
    const { hooks, service } = this;
    const { maxSize = Infinity } = this.policy;
    const request = this.request!;
    this.state = Server.Working;
    if (service.readyToPut && !service.readyToPut(request)) return this.later(this.openSink);
    let sink: ObjectSink | undefined;
    if (hooks) hooks.forEach((part) => (sink = sink || (part.onObject && part.onObject(request))));
    if (!sink) sink = service.onPut!(request);
    this.incoming = new IncomingBody(this, sink, request, maxSize);
    this.state = Server.Receiving;
    return SHORT_TURNS && sink.beforeCommit ? this.later(this.receive) : this.receive;
  }

  private receive(): Next {
    const { packet, reader } = this.link;
    return this.incoming!.take(packet, reader.bodyStart, reader.bodyEnd) && this.stored;
  }

  protected stored(): Next {
    if (this.link.packet[0] === Op.Put) return this.askForMore();
    if (this.state === Server.Committing) return this.confirm;
    this.state = Server.Committing;
    return SHORT_TURNS && this.incoming!.sink.beforeCommit ? this.later(this.wrapUp) : this.commit;
  }

  private wrapUp(): Next {
    this.incoming!.sink.beforeCommit!();
    this.later(this.commit);
  }

  private commit(): Next {
    const incoming = this.incoming!;
    const done = incoming.complete();
    if (incoming.sink.commit) incoming.sink.commit(done);
    else done();
  }

  private askForMore(): Step {
    const { transport, writer } = this.link;
    const send = this.reply(Code.Continue);
    // Behind a sink that may hold its packet, the ring would overflow.
    if (transport.queueSize && this.incoming!.sink.synchronous) {
      writer.putNumber(Header.Window, transport.queueSize);
    }
    return send;
  }

  private confirm(): Next {
    const { onReceived } = this.policy;
    const { name } = this.request!;
    const { received } = this.incoming!;
    const send = this.reply(Code.Success);
    if (onReceived) this.afterSending(() => this.shielded(() => onReceived(name, received)));
    return send;
  }

  /** Any request but a PUT is whole. */
  private command(): Next {
    const { service } = this;
    const { packet } = this.link;
    const request = this.request!;
    this.state = Server.Working;
    if (packet[0] === Op.GetFinal) {
      if (!service.onGet) throw refused(Code.NotImplemented);
      // Reading a folder can take a turn of its own.
      return SHORT_TURNS ? this.later(this.openSource) : this.openSource;
    }
    if (packet[0] === Op.Connect) return this.connect;
    if (packet[0] === Op.Disconnect) this.disconnect();
    if (packet[0] === Op.SetPath) {
      if (!service.onSetPath) throw refused(Code.NotImplemented);
      service.onSetPath(request, packet[3] | (this.isReadOnly() ? PathFlag.DoNotCreate : 0));
    }
    if (packet[0] !== Op.ActionFinal) return this.reply(Code.Success);
    if (!service.onAction) throw refused(Code.NotImplemented);
    if (this.isReadOnly()) throw refused(Code.Forbidden);
    service.onAction(request, (work) => (this.work = work));
    return this.toil;
  }

  private toil(): Next {
    return !this.work || this.work.advance() ? this.reply(Code.Success) : this.later(this.toil);
  }

  private openSource(): Next {
    const { service, outgoing } = this;
    const request = this.request!;
    this.stopWaiting();
    this.outgoing = undefined;
    if (outgoing) outgoing.cancel();
    if (service.readyToGet && !service.readyToGet(request)) return this.goOnWith(this.openSource);
    this.outgoing = service.onGet!(request);
    return SHORT_TURNS ? this.later(this.prepare) : this.prepare;
  }

  private prepare(): Next {
    const verdict = this.stepParts((part) => part.beforeBody && part.beforeBody());
    if (verdict) return verdict !== Verdict.Stop && this.goOnWith(this.prepare);
    this.state = Server.Sending;
    return this.give;
  }

  /** A GET's preparation goes on in the next turn or, lest the peer give up, at its next packet. */
  private goOnWith(step: Step): Next {
    // A peer that repeats itself leaves no tick silent.
    if (this.ticksHeld < OVERDUE_TICKS && !this.link.behind()) return this.later(step);
    this.ticksHeld = 0;
    return this.reply(Code.Continue);
  }

  /** @hot */
  private give(): Next {
    const outgoing = this.outgoing!;
    const writer = this.beginFull(Code.Continue);
    if (!outgoing.sent && outgoing.length !== undefined) {
      writer.putNumber(Header.Length, outgoing.length);
    }
    const fill = outgoing.fill(writer, this.ticksHeld >= OVERDUE_TICKS);
    if (fill < Fill.More) return this.awaitSource(fill, this.give);
    this.ticksHeld = 0;
    if (fill === Fill.Last) {
      writer.output[0] = Code.Success;
      this.endOperation();
    }
    return this.send;
  }

  private connect(): Next {
    const { link } = this;
    const limit = readUint16(link.packet, 5);
    const target = this.gathered!.wire[Header.Target] as Uint8Array | undefined;
    const service = this.serviceFor(target && toByteString(target));
    wellFormed(limit >= Size.MinPacket);
    if (!service) throw refused(Code.NotAcceptable);
    if (service.onConnect) service.onConnect(this.request!);
    const send = this.reply(Code.Success);
    this.service = service;
    link.setPeerLimit(this.probed ? Math.min(limit, Obexftp.ReadSize) : limit);
    this.probed = false;
    link.writer.putNumber(Header.ConnectionId, (this.connectionId = ++this.connections));
    if (target) link.writer.putBytes(Header.Who, target);
    return send;
  }

  /** @hot */
  protected sent(): void {
    if (this.hooks && !this.unscreened && this.carriesBody()) this.passPartsBy();
  }

  /** A GET gains by it only where a routine can follow. */
  private carriesBody(): boolean | undefined {
    return (
      this.state === Server.Receiving ||
      (this.link.transport.directWriter && this.state === Server.Sending)
    );
  }

  protected failed(error: ObexError): Step {
    const code = error && error.code;
    // If it was the way out that failed, a refusal would fail on it too.
    const owed = (this.link.held || this.outgoing) && this.step !== this.send;
    this.tell(error);
    this.endOperation(true);
    if (!owed) return this.faulted(Fault.Aborted);
    return this.reply(code >= Code.BadRequest && code <= 0xff ? code : Code.InternalError);
  }

  protected faulted(code: number): Step {
    if (code >= Code.BadRequest) return this.reply(code);
    this.endOperation();
    this.expectsTail = true;
    if (code === Fault.LinkLost) this.disconnect();
    return this.drop;
  }

  protected waited(milliseconds: number): boolean {
    const { link } = this;
    if (link.held) this.ticksHeld++;
    const next = link.held && link.behind() && link.packet[link.held];
    // A peer that aborts or connects no longer waits for the reply that is being held up.
    const givenUp = next === Op.Abort || next === Op.Connect;
    if (this.state !== Server.Idle && (givenUp || milliseconds >= this.timeout)) {
      this.onFault(link.held && !givenUp ? Code.RequestTimeout : Fault.Timeout);
    }
    return this.state !== Server.Idle;
  }

  /** Begins the reply, and returns the step that sends it. Any but Continue ends the operation. */
  private reply(code: number): Step {
    const { link } = this;
    const opcode = link.held && link.packet[0];
    if (code !== Code.Continue) {
      this.endOperation();
      this.expectsTail = code !== Code.Success && opcode !== Op.PutFinal;
    }
    link.writer.begin(code);
    if (opcode === Op.Connect) {
      // Granted or not, CONNECT ends the connection before it.
      this.disconnect();
      link.writer.putConnectFields(link.ownLimit);
    }
    return this.send;
  }

  /** @param undo keeps the parts from saving a PUT for later */
  private endOperation(undo?: boolean): void {
    const { hooks, incoming } = this;
    const open = incoming || this.outgoing || this.work;
    const cut = !undo && this.state === Server.Receiving;
    this.stopWaiting();
    if (this.link.transport.directWriter) {
      this.admit = this.route;
      this.maySettle = true;
    }
    if (hooks) this.screenAll();
    this.state = Server.Idle;
    this.operation = -1;
    this.ticksHeld = 0;
    this.incoming = this.outgoing = this.work = this.gathered = this.request = undefined;
    try {
      if (hooks && cut && hooks.some((part) => part.keeps && part.keeps(incoming!))) {
        incoming!.disown();
      } else if (open) open.cancel();
    } catch (error) {
      this.tell(error as ObexError);
    }
  }

  private disconnect(): void {
    this.connectionId = undefined;
    this.service = this.serviceFor() || {};
    this.link.setPeerLimit(Size.MinPacket);
  }

  private serviceFor(target?: string): ObexService | undefined {
    return this.services.filter((service) => service.target === target)[0];
  }

  private isReadOnly(): boolean | undefined {
    return this.guest || this.policy.readOnly;
  }

  // In a turn of its own, so that not even an exception in `onError` can upset the session.
  private tell(error: ObexError): void {
    const { onError } = this.policy;
    if (onError) this.link.transport.after(0, () => onError(error));
  }
}
