import { readUint16 } from "../io/bytes";
import { demand, Fault, ObexError, obexError } from "../io/error";
import { Code, Header, Op, Size } from "../protocol/codes";
import { HeaderSet, idsToSend, WireValues } from "../protocol/HeaderSet";
import { sharedLimit } from "../protocol/packetLimit";
import { PacketWriter } from "../protocol/PacketWriter";
import { explain } from "../protocol/refusals";
import { IncomingBody } from "./IncomingBody";
import { Machine, Next, Step } from "./Machine";
import { DEFAULT_TIMEOUT, SessionOptions } from "./ObexService";
import { describe, wireOf } from "../protocol/ObjectInfo";
import { Operation } from "./Operation";
import { Fill, OutgoingBody } from "./OutgoingBody";
import { ClientHost } from "./Part";
import { Borrower, isTaken, LentTransport } from "./port";
import { Client } from "./states";

const NOT_OBEX = "The peer's reply is not valid OBEX";
/** No response has a lower code, even without its final bit. */
const LOWEST_CODE = 0x10;

/**
 * The client's side of OBEX, in the states of states.ts: one reply for each packet.
 * A PUT's first packet has headers only, so a refusal or a challenge wastes no body.
 *
 *   start → open → write, or stop
 *   route → write, or take → stored → write
 */
export class ClientMachine extends Machine implements ClientHost, Borrower {
  state = Client.Idle;
  current?: Operation;
  reply!: HeaderSet;

  private headers!: WireValues;
  private unsent!: number[];
  /** Why the operation is to end early. */
  private failure?: ObexError;
  private connectionId?: number;
  /** The operations whose `done` has yet to be called. */
  private unreported = 0;

  constructor(
    private readonly port: LentTransport,
    private readonly options: SessionOptions<never>,
  ) {
    super(
      port,
      sharedLimit(options.maxPacket, port.maxReceivePacketSize),
      sharedLimit(options.maxPacket, port.maxTransmitPacketSize),
    );
    this.borrow();
  }

  isBusy(): boolean {
    return this.unreported > 0;
  }

  start(operation: Operation): void {
    const connecting = operation.opcode === Op.Connect;
    const reply = new HeaderSet();
    this.unreported++;
    try {
      demand(!this.current, "Another operation is in progress");
      demand(this.borrow(), "Another client is using this port");
      demand(
        connecting || this.state === Client.Idle,
        "The session was interrupted: connect again",
      );
      this.headers = wireOf(operation.request);
    } catch (error) {
      return this.report(operation, operation.source, reply, error as ObexError);
    }
    if (connecting) {
      this.connectionId = undefined;
      this.link.setPeerLimit(Size.MinPacket);
    }
    this.state = Client.Opening;
    this.current = operation;
    this.incoming = undefined;
    this.outgoing = operation.source;
    this.reply = reply;
    this.headers[Header.ConnectionId] = this.connectionId;
    this.unsent = idsToSend(this.headers);
    this.link.watch();
    this.run(this.open);
  }

  addHeader(id: number, value: number): void {
    this.headers[id] = value;
    // Before Name and Length, on which the server opens the object; after the Connection ID.
    this.unsent.splice(1, 0, id);
  }

  proceed(): void {
    if (this.state !== Client.Aborting) this.run(this.takeTurn());
  }

  sendAgain(): void {
    this.run(this.send());
  }

  giveUp(error: ObexError): void {
    if (!this.current || this.failure) return;
    this.failure = error;
    if (this.state < Client.Awaiting) this.run(this.stop);
  }

  conclude(error: ObexError, adrift?: boolean): void {
    this.run(this.finish(error, adrift));
  }

  refusal(): ObexError {
    const code = this.link.packet[0];
    const parsed = this.parseReply();
    // Some servers leave the final bit out. A console prints text, or echoes our own opcode.
    const foreign = !parsed || this.isConnecting() || code === this.link.writer.output[0];
    if (code < LOWEST_CODE || (code < Code.Continue && foreign)) {
      return obexError(Fault.Protocol, NOT_OBEX);
    }
    return obexError(code, explain(code));
  }

  /** Returns whether the port is ours now. */
  private borrow(): boolean {
    const { port } = this;
    if (isTaken(port, this)) return false;
    if (port.borrower !== this) this.link.listen(true);
    port.borrower = this;
    return true;
  }

  private open(): Next {
    // The operation before may have been ended from within a step, which then went on to wait.
    this.stopWaiting();
    const verdict = this.stepParts((part) => part.beforeRequest && part.beforeRequest());
    return verdict ? this.later(this.open) : this.write;
  }

  /** Makes the request's next packet. */
  private write(): Next {
    const { outgoing, unsent } = this;
    const opening = this.state === Client.Opening;
    this.link.release();
    if (this.failure) return this.stop;
    const bodyIsNext = !opening && outgoing && !outgoing.sent;
    if (bodyIsNext && this.stepParts((part) => part.beforeBody && part.beforeBody()))
      return this.later(this.write);
    const writer = this.beginFull(this.current!.opcode);
    if (opening) this.writeFields(writer);
    else this.identify(writer);
    let final = !outgoing;
    if (opening || unsent.length) this.writeHeaders(writer, opening);
    else if (outgoing) {
      const fill = (this.filter || outgoing).fill(writer);
      if (fill < Fill.More) return this.awaitSource(outgoing, fill, this.write);
      final = fill === Fill.Last;
    }
    if (!final || unsent.length) writer.output[0] &= ~Op.Final;
    return this.send();
  }

  private writeFields(writer: PacketWriter): void {
    const { opcode, flags } = this.current!;
    if (opcode === Op.Connect) writer.putConnectFields(this.link.ownLimit);
    if (opcode === Op.SetPath) {
      writer.putUint8(flags!);
      writer.putUint8(0);
    }
  }

  // In every packet, or a server that has restarted could take the rest for a new object.
  private identify(writer: PacketWriter): void {
    if (this.connectionId !== undefined) writer.putNumber(Header.ConnectionId, this.connectionId);
  }

  /** Writes as many of the waiting headers as fit. */
  private writeHeaders(writer: PacketWriter, opening: boolean): void {
    const { headers, unsent } = this;
    const { opcode } = this.current!;
    const waiting = unsent.length;
    const add = (): boolean => writer.tryHeader(unsent[0], headers[unsent[0]]!);
    while (unsent.length && add()) unsent.shift();
    if (!opening && unsent.length === waiting) {
      // The longest names leave no room for the Connection ID.
      writer.begin(opcode);
      if (add()) unsent.shift();
    }
    const splittable = opcode !== Op.Connect && opcode !== Op.SetPath;
    demand(
      !unsent.length || (splittable && unsent.length < waiting),
      "The name, or another header, is too long for the peer's packets",
    );
  }

  protected override sent(): void {
    const { current, outgoing } = this;
    const opcode = this.link.writer.output[0];
    if (!current) return;
    if (opcode === Op.Abort) this.state = Client.Aborting;
    else this.state = opcode < Op.Final ? Client.Awaiting : Client.AwaitingEnd;
    if (!outgoing || !current.request.onProgress || this.failure) return;
    try {
      current.request.onProgress(outgoing.sent, outgoing.length);
    } catch (error) {
      this.giveUp(error as ObexError);
    }
  }

  protected route(): Next {
    const { link, current, state } = this;
    const code = link.packet[0];
    const success = code === Code.Success || code === Code.Created;
    const refused = !success && code !== Code.Continue;
    if (!current || this.isStale(code, refused)) return this.drop;
    if (state === Client.Aborting) return this.finish(this.failure);
    if (refused) return this.finish(this.refusal());
    if (!this.parseReply()) return link.reject();
    // Windows 2000 says Success to each packet of a PUT, so only the last one counts.
    const last = success && state === Client.AwaitingEnd;
    if (current.openSink && (last || (link.reader.bodyStart && !this.failure))) {
      this.state = last ? Client.Finishing : Client.Storing;
      return this.take;
    }
    if (last) return this.finish();
    const atWork = link.checked && current.opcode === Op.ActionFinal;
    if (state === Client.AwaitingEnd && !current.openSink && !atWork) {
      this.giveUp(obexError(Fault.Protocol, "The peer asked for more after the last packet"));
    }
    return this.takeTurn();
  }

  /** Whether this is a leftover from before: it cannot answer what was sent last. */
  private isStale(code: number, refused: boolean): boolean {
    if (this.state < Client.Awaiting) return this.state === Client.Opening || !refused;
    if (this.state === Client.Aborting) return code === Code.Continue;
    const short = code === Code.Success && this.link.heldEnd < Size.ConnectPrefix;
    return this.isConnecting() && (short || code === Code.Continue);
  }

  private isConnecting(): boolean {
    return this.current!.opcode === Op.Connect;
  }

  private parseReply(): boolean {
    const { link } = this;
    const { wire } = this.reply;
    const connecting = this.isConnecting();
    try {
      link.reader.parseHeaders(connecting ? Size.ConnectPrefix : Size.Prefix, link.heldEnd, wire);
    } catch (_malformed) {
      return false;
    }
    if (!connecting) return true;
    this.connectionId = wire[Header.ConnectionId] as number;
    link.setPeerLimit(Math.max(readUint16(link.packet, 5), Size.MinPacket));
    return readUint16(link.packet, 5) >= Size.MinPacket;
  }

  private takeTurn(): Step {
    this.state = Client.Writing;
    return this.write;
  }

  private take(): Next {
    const { current, hooks, link } = this;
    if (!this.incoming) {
      const object = describe(this.reply);
      const { maxSize = Infinity } = this.options;
      if (object.length! > maxSize) throw obexError(Code.TooLarge, "Too large");
      if (hooks) hooks.forEach((part) => part.onObject && part.onObject(object));
      const incoming = new IncomingBody(this, current!.openSink!(object), object, maxSize);
      // `openSink` may have closed the session.
      if (this.current !== current) return incoming.cancel();
      this.incoming = incoming;
    }
    const { bodyStart, bodyEnd } = link.reader;
    return (this.filter || this.incoming).take(link.packet, bodyStart, bodyEnd) && this.stored;
  }

  protected stored(): Next {
    const incoming = this.incoming!;
    const { request } = this.current!;
    if (this.state === Client.Finishing && !incoming.isCommitted()) {
      const done = incoming.complete();
      return incoming.sink.commit ? incoming.sink.commit(done) : done();
    }
    if (request.onProgress) {
      request.onProgress(incoming.received, this.reply.wire[Header.Length] as number);
    }
    if (this.state === Client.Storing) return this.takeTurn();
    return this.state === Client.Finishing && this.finish();
  }

  /** Ends the operation early, and tells the server if it needs to know. */
  private stop(): Next {
    if (this.state !== Client.Writing && this.state !== Client.Storing) {
      return this.finish(this.failure);
    }
    // An idle source must not wake us again, and a slow sink must not read on.
    this.stopWaiting();
    this.state = Client.Writing;
    if (this.incoming) this.incoming.cancel();
    this.identify(this.beginFull(Op.Abort));
    return this.send();
  }

  protected failed(error: ObexError): Step {
    // With no turn to say ABORT in, or if that is what failed, the server's state is unknown.
    const second = !!this.failure && this.state !== Client.Finishing;
    if (second || this.state >= Client.Awaiting) return this.finish(this.failure || error, true);
    if (!this.current) return this.drop;
    this.failure = error;
    return this.stop;
  }

  protected faulted(code: number): Step {
    if (code === Fault.LinkLost) return this.finish(obexError(code, "The link was lost"), true);
    if (!this.current) return this.drop;
    if (code !== Fault.Timeout) return this.finish(obexError(Fault.Protocol, NOT_OBEX), true);
    return this.finish(obexError(code, "The peer does not answer"), true);
  }

  protected waited(milliseconds: number): boolean {
    const late = milliseconds >= (this.options.timeout || DEFAULT_TIMEOUT);
    if (late && this.state > Client.Opening) this.onFault(Fault.Timeout);
    return !!this.current;
  }

  private finish(error?: ObexError, adrift?: boolean): Step {
    const { current } = this;
    const body = this.incoming || this.outgoing;
    this.stopWaiting();
    this.current = this.incoming = this.outgoing = this.failure = undefined;
    if (current || adrift) this.state = adrift ? Client.Adrift : Client.Idle;
    if (current && current.opcode === Op.Disconnect) this.connectionId = undefined;
    if (current) this.report(current, body, this.reply, error);
    return this.drop;
  }

  private report(
    operation: Operation,
    body: IncomingBody | OutgoingBody | undefined,
    reply: HeaderSet,
    error?: ObexError,
  ): void {
    try {
      if (body) body.cancel();
    } catch (thrown) {
      error = error || (thrown as ObexError);
    }
    // On a fresh stack, so that an exception in the caller's code stays the caller's.
    this.link.transport.after(0, () => {
      this.unreported--;
      operation.done(error, reply);
    });
  }
}
