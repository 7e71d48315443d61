import { readUint16 } from "../io/bytes";
import { Fault, ObexError, refusal } from "../io/error";
import { askConsent } from "../io/promises";
import { SHORT_TURNS, SLOW_FILES } from "../io/quirks";
import { Code, Header, Op, PathFlag, Size } from "../protocol/codes";
import { sharedLimit } from "../protocol/packetLimit";
import { wellFormed } from "../protocol/PacketReader";
import { IncomingBody, ObjectSink } from "./IncomingBody";
import { Machine, Next, Step } from "./Machine";
import { DEFAULT_TIMEOUT, ObexService, ServerPolicy, SessionOptions, Work } from "./ObexService";
import { ObexTransport } from "./ObexTransport";
import { ObjectInfo } from "../protocol/ObjectInfo";
import { Fill } from "./OutgoingBody";
import { ServerHost, Verdict } from "./Part";
import { RequestReader } from "./RequestReader";
import { ServerConnection } from "./ServerConnection";
import { Server } from "./states";

/** After so many silent ticks, a GET that is still being worked on is answered with what there is. */
const OVERDUE_TICKS = 2;

/** Room for every reply of a server that has no objects to send and no optional parts. */
const SHORT_REPLY = 64;

/**
 * Leads a server's operations through the states of states.ts. Each packet gets one reply, and only
 * when its body has been stored. Whatever is thrown becomes the reply.
 *
 *   route → gather → put → offer → openSink → receive → stored → commit → confirm
 *                  → get → openSource → prepare → give
 *                  → command → connect, or toil
 *         → shortcut → follow → receive, get or toil
 */
export class ServerMachine extends Machine implements ServerHost {
  state: Server;
  operation = -1;
  request?: ObjectInfo;
  work?: Work;
  readonly connection: ServerConnection;
  readonly timeout: number;

  private readonly requests: RequestReader;
  /** The silent ticks for which the held packet has waited. */
  private ticksHeld = 0;
  private restricted?: boolean;

  constructor(
    transport: ObexTransport,
    services: ObexService[],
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
    this.state = services.some((service) => service.interrupted) ? Server.Adrift : Server.Idle;
    this.connection = new ServerConnection(this.link, services);
    this.requests = new RequestReader(this.link, this.connection);
    this.link.listen();
  }

  answer(code: number): void {
    this.stopWaiting();
    this.run(this.reply(code));
  }

  proceed(): void {
    if (this.state === Server.Sending) this.run(this.give);
  }

  reopen(): void {
    const { outgoing } = this;
    this.state = Server.Working;
    this.outgoing = undefined;
    outgoing!.cancel();
    this.run(this.openSource);
  }

  restrict(readOnly: boolean | undefined): void {
    this.restricted = readOnly;
  }

  shielded(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.tell(error as ObexError);
    }
  }

  /** Like a lost link, but no PUT is kept for later. */
  shut(): void {
    this.endOperation(Server.Adrift, true);
    this.onFault(Fault.LinkLost);
  }

  /** @hot */
  protected route(): Next {
    const opcode = this.link.packet[0];
    if ((opcode & ~Op.Final) === this.operation) {
      if (this.state >= Server.Receiving) return this.shortcut;
      return this.state > Server.Wary ? this.follow : this.gather;
    }
    if (this.state > Server.Adrift) this.endOperation(Server.Idle, opcode === Op.Abort);
    this.requests.begin();
    this.state = this.state === Server.Adrift ? Server.Wary : Server.Gathering;
    this.operation = opcode & ~Op.Final;
    return this.gather;
  }

  /** @warm */
  private gather(): Next {
    this.request = this.requests.gather();
    if (this.operation === Op.Put) return this.put;
    if (this.link.packet[0] < Op.Final) return this.reply(Code.Continue);
    this.state = Server.Working;
    return this.operation === Op.Get ? this.get : this.command;
  }

  /** A packet with nothing but a body, or the wish for one, need not be parsed. @hot */
  private shortcut(): Next {
    const { packet, heldEnd } = this.link;
    const at = this.requests.pastOwnId();
    if (this.state === Server.Sending) return at === heldEnd ? this.get : this.follow;
    const last = packet[0] === Op.PutFinal;
    const bare =
      packet[at] === (last ? Header.EndOfBody : Header.Body) &&
      at + readUint16(packet, at + 1) === heldEnd &&
      at + Size.Prefix < heldEnd;
    if (!bare) return this.follow;
    if (!(this.filter || this.incoming!).take(packet, at + Size.Prefix, heldEnd)) return;
    return last ? this.stored : this.reply(Code.Continue);
  }

  /** Any other packet of an operation that is under way. */
  private follow(): Next {
    this.requests.follow(this.operation !== Op.Put);
    return this.state === Server.Receiving ? this.receive : this.work ? this.toil : this.get;
  }

  /** A PUT that is still gathering: an offer, a delete, or neither yet. @warm */
  private put(): Next {
    const request = this.request!;
    if (this.isReadOnly()) throw refusal(Code.Forbidden);
    // A Name and a Length are enough to refuse an object before its body is sent.
    if (this.link.reader.bodyStart || (request.name && request.length)) return this.offer;
    return this.link.packet[0] === Op.Put ? this.reply(Code.Continue) : this.remove;
  }

  private remove(): Next {
    const { service } = this.connection;
    wellFormed(this.request!.name);
    if (!service.onDelete) throw refusal(Code.Forbidden);
    this.state = Server.Working;
    return this.whenDone(service.onDelete(this.request!), this.succeed);
  }

  private offer(): Next {
    const { service } = this.connection;
    const { accept, maxSize } = this.policy;
    const request = this.request!;
    if (!service.onPut) throw refusal(Code.NotImplemented);
    if (this.state === Server.Wary)
      wellFormed(request.name || request.type || request.length !== undefined);
    if (maxSize !== undefined && request.length! > maxSize) throw refusal(Code.TooLarge);
    this.state = Server.Offered;
    if (request.name && service.takeName) request.name = service.takeName(request.name);
    if (!accept) return this.openSink;
    const isOpen = (): boolean => this.request === request && this.state === Server.Offered;
    const fail = (error: unknown): void => void (isOpen() && this.fail(error as ObexError));
    const decide = (accepted: unknown): void => {
      if (!accepted || !isOpen()) return fail(refusal(Code.Forbidden));
      this.state = Server.Working;
      this.run(this.openSink);
    };
    askConsent(accept, request, decide, fail);
  }

  private openSink(): Next {
    const { hooks } = this;
    const { service } = this.connection;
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
    const body = this.filter || this.incoming!;
    return body.take(packet, reader.bodyStart, reader.bodyEnd) && this.stored;
  }

  /** @warm */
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
    // A sink that holds its packet would overflow the ring, and a body of no Length may stall the board.
    if (transport.queueSize && this.incoming!.sink.synchronous && this.request!.length) {
      writer.putNumber(Header.Window, transport.queueSize);
    }
    return send;
  }

  /** @warm */
  private confirm(): Next {
    const { onReceived } = this.policy;
    const { name } = this.request!;
    const { received } = this.incoming!;
    const send = this.reply(Code.Success);
    if (onReceived) this.afterSending(() => this.shielded(() => onReceived(name, received)));
    return send;
  }

  /** @warm */
  private get(): Next {
    if (!this.connection.service.onGet) throw refusal(Code.NotImplemented);
    if (this.state === Server.Sending) return this.give;
    if (this.state === Server.Preparing) return this.prepare;
    return SLOW_FILES ? this.later(this.openSource) : this.openSource;
  }

  private openSource(): Next {
    const { service } = this.connection;
    const request = this.request!;
    if (service.readyToGet && !service.readyToGet(request)) return this.goOnWith(this.openSource);
    this.outgoing = service.onGet!(request);
    this.state = Server.Preparing;
    return SLOW_FILES ? this.later(this.prepare) : this.prepare;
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
    if (outgoing.stream.stageNextRead) outgoing.stream.stageNextRead();
    const writer = this.beginFull(Code.Continue);
    if (!outgoing.sent && outgoing.length !== undefined) {
      writer.putNumber(Header.Length, outgoing.length);
    }
    const fill = (this.filter || outgoing).fill(writer, this.ticksHeld >= OVERDUE_TICKS);
    if (fill < Fill.More) return this.awaitSource(outgoing, fill, this.give);
    this.ticksHeld = 0;
    if (fill === Fill.Last) {
      writer.output[0] = Code.Success;
      this.endOperation(Server.Idle);
    }
    return this.send();
  }

  /** A whole request that is neither a PUT nor a GET. */
  private command(): Next {
    const { service } = this.connection;
    const { packet } = this.link;
    const request = this.request!;
    if (packet[0] === Op.Connect) return this.connect;
    if (packet[0] === Op.Disconnect) this.connection.end();
    if (packet[0] === Op.Abort) this.connection.noteAbort(request);
    if (packet[0] === Op.SetPath) {
      if (!service.onSetPath) throw refusal(Code.NotImplemented);
      const flags = packet[3] | (this.isReadOnly() ? PathFlag.DoNotCreate : 0);
      return this.whenDone(service.onSetPath(request, flags), this.succeed);
    }
    if (packet[0] !== Op.ActionFinal) return this.succeed;
    if (!service.onAction) throw refusal(Code.NotImplemented);
    if (this.isReadOnly()) throw refusal(Code.Forbidden);
    const outcome = service.onAction(request, (work) => (this.work = work));
    return this.whenDone(outcome, this.toil);
  }

  private connect(): Next {
    const request = this.request!;
    const service = this.connection.choose(request);
    const grant = (): Step => {
      const send = this.succeed();
      this.connection.begin(service, request);
      return send;
    };
    return service.onConnect ? this.whenDone(service.onConnect(request), grant) : grant;
  }

  private toil(): Next {
    return !this.work || this.work.advance() ? this.succeed : this.later(this.toil);
  }

  private succeed(): Step {
    return this.reply(Code.Success);
  }

  protected failed(error: ObexError): Step {
    const code = error && error.code;
    // If it was the way out that failed, a refusal would fail on it too.
    const owed = (this.link.held || this.outgoing) && this.step !== this.send();
    this.tell(error);
    this.endOperation(Server.Adrift, true);
    if (!owed) return this.faulted(Fault.Aborted);
    return this.reply(code >= Code.BadRequest && code <= 0xff ? code : Code.InternalError);
  }

  protected faulted(code: number): Step {
    if (code >= Code.BadRequest) return this.reply(code);
    this.endOperation(Server.Adrift);
    if (code === Fault.LinkLost) this.connection.end();
    return this.sweep;
  }

  /** If the fault came from within a callback, its step has gone on, and may have opened an object. */
  private sweep(): Next {
    this.endOperation(Server.Adrift, true);
    this.drop();
  }

  protected waited(milliseconds: number): boolean {
    const { link } = this;
    if (link.held) this.ticksHeld++;
    const next = link.held && link.behind() && link.packet[link.held];
    // A peer that aborts or connects no longer waits for the reply that is being held up.
    const givenUp = next === Op.Abort || next === Op.Connect;
    if (this.state > Server.Adrift && (givenUp || milliseconds >= this.timeout)) {
      this.onFault(link.held && !givenUp ? Code.RequestTimeout : Fault.Timeout);
    }
    return this.state > Server.Adrift;
  }

  /** Begins the reply, and returns the step that sends it. Any but Continue ends the operation. @hot */
  private reply(code: number): Step {
    const opcode = this.link.held && this.link.packet[0];
    if (code === Code.Success) this.endOperation(Server.Idle);
    else if (code !== Code.Continue)
      this.endOperation(opcode === Op.PutFinal ? Server.Idle : Server.Adrift);
    this.link.writer.begin(code);
    if (opcode === Op.Connect) {
      // Granted or not, CONNECT ends the connection before it.
      this.connection.end();
      this.link.writer.putConnectFields(this.link.ownLimit);
    }
    return this.send();
  }

  /** @param undo keeps the parts from saving a PUT for later */
  private endOperation(state: Server.Idle | Server.Adrift, undo?: boolean): void {
    const { hooks, incoming } = this;
    const open = incoming || this.outgoing || this.work;
    const cut = !undo && this.state === Server.Receiving;
    this.stopWaiting();
    this.state = state;
    this.operation = -1;
    this.ticksHeld = 0;
    this.incoming = this.outgoing = this.work = this.request = undefined;
    try {
      if (hooks && cut && hooks.some((part) => part.keeps && part.keeps(incoming!))) {
        incoming!.disown();
      } else if (open) open.cancel();
    } catch (error) {
      this.tell(error as ObexError);
    }
  }

  private isReadOnly(): boolean | undefined {
    return this.restricted || this.policy.readOnly;
  }

  // In a turn of its own, so that not even an exception in `onError` can upset the session.
  private tell(error: ObexError): void {
    const { onError } = this.policy;
    if (onError) this.link.transport.after(0, () => onError(error));
  }
}
