import { readUint16 } from "../io/bytes";
import { demand, Fault, ObexError, obexError } from "../io/error";
import { InputStream } from "../io/InputStream";
import { Code, Header, Op, Size } from "../protocol/codes";
import { encodeType, HeaderSet, idsToSend, WireValues } from "../protocol/HeaderSet";
import { packetLimit } from "../protocol/packetLimit";
import { explain } from "../protocol/refusals";
import { IncomingBody, ObjectSink } from "./IncomingBody";
import { DEFAULT_TIMEOUT, SessionOptions } from "./ObexService";
import { ObexTransport } from "./ObexTransport";
import { describe, ObjectInfo } from "./ObjectInfo";
import { Fill, OutgoingBody } from "./OutgoingBody";
import { PacketLink } from "./PacketLink";

export type ClientOptions = SessionOptions<ClientSession>;

export interface Request {
  name?: string;
  type?: string;
  /** The exact size of a PUT's body, if it is known. */
  length?: number;
  /** Any other headers. */
  headers?: HeaderSet;
  /** What an interrupted GET has delivered. On a checked connection it may go on from there. */
  have?: InputStream;
  onProgress?(bytes: number, total: number | undefined): void;
}

/** Called exactly once for each operation, with all the headers that the server sent. */
export type Finished = (error: ObexError | undefined, reply: HeaderSet) => void;

interface Operation {
  opcode: number;
  request: Request;
  done: Finished;
  flags?: number;
  outgoing?: OutgoingBody;
  openSink?(object: ObjectInfo): ObjectSink;
}

/** @internal */
export interface Progress extends Operation {
  wire: WireValues;
  unsent: number[];
  reply: HeaderSet;
  incoming?: IncomingBody;
  started?: boolean;
  /** The request's last packet is out. */
  finalSent?: boolean;
  awaitingReply?: boolean;
  /** Why the operation is to end early. ABORT goes out as soon as it is our turn. */
  failure?: ObexError;
  abortSent?: boolean;
}

const NOT_OBEX = "The peer's reply is not valid OBEX";

function wireOf(request: Request): WireValues {
  const headers = new HeaderSet();
  const wire = Object.assign(headers.wire, request.headers && request.headers.wire);
  if (request.name !== undefined) wire[Header.Name] = request.name || null;
  if (request.type !== undefined) wire[Header.Type] = encodeType(request.type);
  if (request.length !== undefined) headers.setHeader(Header.Length, request.length);
  return wire;
}

/**
 * The client's side of OBEX: one operation at a time, one reply for each packet.
 * A PUT's first packet has headers only, so a refusal or a challenge wastes no body.
 */
export class ClientSession {
  /** @internal */ readonly link: PacketLink;
  /** @internal */ current?: Progress;
  private connectionId?: number;
  /** @internal A reply went missing, so the next could be mistaken for it. CONNECT clears this. */
  outOfStep?: boolean;
  /** @internal */ sending?: boolean;

  constructor(
    transport: ObexTransport,
    /** @internal */ readonly options: ClientOptions = {},
  ) {
    const size = packetLimit(options.maxPacket || Size.DefaultPacket);
    this.link = new PacketLink(
      transport,
      this,
      Math.min(size, packetLimit(transport.maxReceivePacketSize)),
      Math.min(size, packetLimit(transport.maxTransmitPacketSize)),
    );
    if (options.parts) options.parts.forEach((part) => part(this));
  }

  /** A Target goes in `request.headers`. */
  connect(request: Request, done: Finished): void {
    this.start({ opcode: Op.Connect, request, done });
  }

  disconnect(done: Finished): void {
    this.start({ opcode: Op.Disconnect, request: {}, done });
  }

  /** Sends `body`, and closes it whatever happens. */
  put(request: Request, body: InputStream, done: Finished): void {
    const outgoing = new OutgoingBody(body, request.length);
    this.start({ opcode: Op.PutFinal, request, done, outgoing });
  }

  /** Calls `openSink` once the server has begun to send the object. */
  get(request: Request, openSink: (object: ObjectInfo) => ObjectSink, done: Finished): void {
    this.start({ opcode: Op.GetFinal, request, done, openSink });
  }

  remove(request: Request, done: Finished): void {
    this.start({ opcode: Op.PutFinal, request, done });
  }

  /** Flag 1 is "go up first", flag 2 "do not create". An empty name is the root. */
  setPath(request: Request, flags: number, done: Finished): void {
    this.start({ opcode: Op.SetPath, request, done, flags });
  }

  /** The Action ID and DestName go in `request.headers`. */
  action(request: Request, done: Finished): void {
    this.start({ opcode: Op.ActionFinal, request, done });
  }

  /** Ends the current operation with `Faults.ABORTED`, unless the server has already finished it. */
  abort(): void {
    this.fail(obexError(Fault.Aborted, "Aborted"));
  }

  /** Fails the current operation and closes the transport. */
  close(): void {
    this.onFault(Fault.LinkLost);
    if (this.link.transport.close) this.link.transport.close();
  }

  /** @internal */
  onPacket(): void {
    const { link, current } = this;
    const code = link.packet[0];
    // A transport that answers from within write() would deepen the stack with each packet.
    if (this.sending) return link.transport.after(0, () => this.retryPacket());
    const success = code === Code.Success || code === Code.Created;
    if (!current || this.isStale(current, code)) return link.release();
    current.awaitingReply = false;
    if (current.abortSent) return this.finish(current.failure);
    if (!success && code !== Code.Continue) return this.finish(this.refusal(current, code));
    if (!this.parseReply(current)) return this.onFault(Code.BadRequest);
    // Windows 2000 says Success to each packet of a PUT, so only the last one counts.
    const last = success && !!current.finalSent;
    if (current.failure && !last) return this.sendAbort(current);
    if (current.openSink && (last || link.reader.bodyStart)) return this.take(current, last);
    if (last) return this.finish();
    if (current.finalSent && !current.openSink) {
      throw obexError(Fault.Protocol, "The peer asked for more after the last packet");
    }
    this.sendBody();
  }

  /** @internal */
  onBodyTaken(whole: boolean): void {
    const current = this.current!;
    this.report(current, current.incoming!.received, current.reply.wire[Header.Length] as number);
    if (whole) this.finish();
    else if (!current.failure) this.sendBody();
  }

  /** @internal Something failed on our side. */
  fail(error: ObexError): void {
    const { link, current } = this;
    if (!current || current.failure) return;
    current.failure = error;
    if (current.awaitingReply) return;
    const serverIsDone = link.held && link.packet[0] === Code.Success && current.finalSent;
    if (!current.started || serverIsDone) return this.finish(error);
    try {
      this.sendAbort(current);
    } catch (_transportError) {
      this.finish(error);
    }
  }

  /** @internal */
  onFault(code: number): void {
    if (!this.current && code !== Fault.LinkLost) return;
    this.outOfStep = true;
    if (code === Fault.LinkLost) this.finish(obexError(code, "The link was lost"));
    else if (code === Fault.Timeout) this.finish(obexError(code, "The peer does not answer"));
    else this.finish(obexError(Fault.Protocol, NOT_OBEX));
  }

  /** @internal */
  onSilence(milliseconds: number): boolean {
    if (milliseconds >= (this.options.timeout || DEFAULT_TIMEOUT)) this.onFault(Fault.Timeout);
    return !!this.current;
  }

  /** @internal Sends the request's next packet. */
  sendBody(): void {
    const current = this.current!;
    const { outgoing, started } = current;
    const writer = this.link.beginFull(current.opcode);
    if (!started) this.writeFirstFields(current);
    const wroteHeaders = this.writeHeaders(current);
    let final = !current.unsent.length;
    if (outgoing) {
      const state = started && !wroteHeaders ? outgoing.fill(writer, this) : Fill.More;
      if (state === Fill.Wait) return this.link.release();
      final = state === Fill.Last;
    }
    if (!final) writer.output[0] &= ~Op.Final;
    current.finalSent = final;
    current.started = true;
    this.send(current);
    if (outgoing && this.current === current) this.report(current, outgoing.sent, outgoing.length);
  }

  /** @internal */
  finish(error?: ObexError): void {
    const current = this.current;
    this.current = undefined;
    this.link.release();
    if (!current) return;
    if (current.opcode === Op.Disconnect) this.connectionId = undefined;
    try {
      const body = current.incoming || current.outgoing;
      if (body) body.cancel();
    } catch (thrown) {
      error = error || (thrown as ObexError);
    }
    // On a fresh stack, so that an exception in the caller's code stays the caller's.
    this.link.transport.after(0, () => current.done(error, current.reply));
  }

  /** @internal */
  start(operation: Operation): void {
    const current = operation as Progress;
    const connecting = operation.opcode === Op.Connect;
    const busy = this.current;
    current.reply = new HeaderSet();
    try {
      demand(!busy, "Another operation is in progress");
      this.current = current;
      demand(connecting || !this.outOfStep, "The session was interrupted: connect again");
      current.wire = wireOf(operation.request);
      if (connecting) {
        this.outOfStep = false;
        this.connectionId = undefined;
        this.link.peerLimit = Size.MinPacket;
      }
      current.wire[Header.ConnectionId] = this.connectionId;
      current.unsent = idsToSend(current.wire);
      this.link.watch();
      this.sendBody();
    } catch (error) {
      if (!busy) return this.finish(error as ObexError);
      if (operation.outgoing) operation.outgoing.cancel();
      this.link.transport.after(0, () => operation.done(error as ObexError, current.reply));
    }
  }

  /** Whether this is a leftover from before: it cannot be the answer to CONNECT or ABORT. */
  private isStale(current: Progress, code: number): boolean {
    if (current.opcode !== Op.Connect && !current.abortSent) return false;
    if (code === Code.Continue) return true;
    return !current.abortSent && code === Code.Success && this.link.held < Size.ConnectPrefix;
  }

  private parseReply(current: Progress): boolean {
    const { link } = this;
    const connecting = current.opcode === Op.Connect;
    const wire = current.reply.wire;
    try {
      link.reader.parseHeaders(connecting ? Size.ConnectPrefix : Size.Prefix, link.held, wire);
    } catch (_malformed) {
      return false;
    }
    if (!connecting) return true;
    this.connectionId = wire[Header.ConnectionId] as number;
    link.peerLimit = Math.max(readUint16(link.packet, 5), Size.MinPacket);
    return readUint16(link.packet, 5) >= Size.MinPacket;
  }

  /** @internal */
  refusal(current: Progress, code: number): ObexError {
    this.parseReply(current);
    // No response has so low a code. A console that echoes sends our own opcode back.
    if (code < Code.Continue) return obexError(Fault.Protocol, NOT_OBEX);
    return obexError(code, explain(code));
  }

  private take(current: Progress, last: boolean): void {
    const { packet: bytes, reader } = this.link;
    if (!current.incoming) {
      const object = describe(current.reply);
      const { maxSize = Infinity } = this.options;
      if (object.length! > maxSize) throw obexError(Code.TooLarge, "Too large");
      current.incoming = new IncomingBody(this, current.openSink!(object), object.length, maxSize);
      current.incoming.received = object.resumeAt || 0;
    }
    current.incoming.take(bytes, reader.bodyStart, reader.bodyEnd, last);
  }

  private writeFirstFields(current: Progress): void {
    const { writer } = this.link;
    if (current.opcode === Op.Connect) writer.putConnectFields(this.link.ownLimit);
    if (current.opcode === Op.SetPath) {
      writer.putUint8(current.flags!);
      writer.putUint8(0);
    }
  }

  /** Writes as many of the waiting headers as fit. Returns whether there were any. */
  private writeHeaders({ unsent, wire, opcode }: Progress): boolean {
    const waiting = unsent.length;
    while (unsent.length && this.link.writer.tryHeader(unsent[0], wire[unsent[0]]!)) unsent.shift();
    const splittable = opcode !== Op.Connect && opcode !== Op.SetPath;
    demand(
      !unsent.length || (splittable && unsent.length < waiting),
      "The name, or another header, is too long for the peer's packets",
    );
    return waiting > 0;
  }

  /** @internal */
  sendAbort(current: Progress): void {
    const { link } = this;
    // An idle source must not wake us again, and a slow sink must not read on.
    if (current.outgoing) current.outgoing.stream.onReadable = undefined;
    current.abortSent = true;
    if (current.incoming) current.incoming.cancel();
    link.writer.begin(Op.Abort);
    if (this.connectionId !== undefined)
      link.writer.putNumber(Header.ConnectionId, this.connectionId);
    this.send(current);
  }

  private send(current: Progress): void {
    this.link.silence = 0;
    current.awaitingReply = this.sending = true;
    try {
      this.link.send();
    } finally {
      this.sending = false;
    }
  }

  /** @internal Serves a packet that was left waiting. */
  retryPacket(): void {
    if (this.link.held) this.shielded(() => this.onPacket());
  }

  /** @internal Goes on as if a Continue had come. */
  proceed(): void {
    const current = this.current!;
    current.awaitingReply = false;
    if (current.failure) this.sendAbort(current);
    else this.sendBody();
  }

  /** @internal Runs code that a timer started. */
  shielded(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.fail(error as ObexError);
    }
  }

  private report(current: Progress, bytes: number, total: number | undefined): void {
    if (current.request.onProgress) current.request.onProgress(bytes, total);
  }
}
