import { readUint16 } from "../io/bytes";
import { Fault, ObexError, obexError } from "../io/error";
import { Code, Header, headerOffset, Op, PathFlag, Size } from "../protocol/codes";
import { HeaderSet, WireValues } from "../protocol/HeaderSet";
import { packetLimit } from "../protocol/packetLimit";
import { wellFormed } from "../protocol/PacketReader";
import { PacketWriter } from "../protocol/PacketWriter";
import { toByteString } from "../protocol/text";
import { IncomingBody } from "./IncomingBody";
import { DEFAULT_TIMEOUT, ObexService, ServerPolicy, SessionOptions } from "./ObexService";
import { ObexTransport } from "./ObexTransport";
import { describe, ObjectInfo } from "./ObjectInfo";
import { Fill, OutgoingBody } from "./OutgoingBody";
import { PacketLink } from "./PacketLink";

export interface ServerOptions extends SessionOptions<ServerSession>, ServerPolicy {}

/** What a packet without body costs on top of its length. Some 20 empty ones use up the allowance. */
const PACKET_TOLL = 128;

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

function refusal(code: Code): ObexError {
  return obexError(code, "Refused");
}

/**
 * The server's side of OBEX. These are its rules:
 *
 * - An operation first gathers headers, then has an open object. It ends with any reply
 *   but Continue, with another opcode, with a timeout, or with damage on the line.
 * - Each packet gets one reply, and only when its body has been stored.
 * - Whatever is thrown becomes the reply. Nothing reaches the event loop.
 */
export class ServerSession {
  /** @internal */ readonly link: PacketLink;
  /** @internal Set by a part, for a peer that may only read. */
  guest?: boolean;
  /** @internal */ readonly timeout: number;
  private service!: ObexService;
  /** @internal The current operation's opcode without its final bit, or -1. */
  operation = -1;
  /** @internal */ incoming?: IncomingBody;
  /** @internal */ outgoing?: OutgoingBody;

  private gathered?: HeaderSet;
  private request?: ObjectInfo;
  /** Bounds the headers, and the packets without progress, of one operation. */
  private allowance = 0;
  private probed?: boolean;
  private connections = 0;
  private connectionId?: number;
  /** After a failure, a bare body may be the rest of the failed object, not a new one. */
  private broken?: boolean;

  /** @param services without a Target, or before CONNECT, a peer gets the one that has none */
  constructor(
    transport: ObexTransport,
    /** @internal */ readonly services: ObexService[],
    /** @internal */ readonly options: ServerOptions = {},
  ) {
    const size = packetLimit(options.maxPacket || Size.DefaultPacket);

    this.timeout = options.timeout || DEFAULT_TIMEOUT;
    this.broken = services.some((service) => service.interrupted);
    this.link = new PacketLink(
      transport,
      this,
      Math.min(size, packetLimit(transport.maxReceivePacketSize)),

      options.parts || services.some((service) => service.onGet)
        ? Math.min(size, packetLimit(transport.maxTransmitPacketSize))
        : SHORT_REPLY,
    );
    this.disconnect();
    if (options.parts) options.parts.forEach((part) => part(this));
  }

  /** Drops the current operation and closes the transport. */
  close(): void {
    this.onFault(Fault.LinkLost);
    if (this.link.transport.close) this.link.transport.close();
  }

  /** @internal */
  onPacket(): void {
    const { link } = this;
    // Most packets of a PUT hold one Body header and nothing else.
    const bare = link.packet[0] === Op.Put && link.packet[3] === Header.Body;
    if (
      bare &&
      this.incoming &&
      link.held > 6 &&
      ((link.packet[4] << 8) | link.packet[5]) + 3 === link.held
    ) {
      return this.incoming.take(link.packet, 6, link.held, false);
    }
    this.route(link.packet, link.held);
  }

  /** @internal */
  onBodyTaken(whole: boolean): void {
    if (whole) return this.completePut(this.request!.name, this.incoming!.received);
    this.link.writer.begin(Code.Continue);
    this.link.send();
  }

  /** @internal */
  fail(error: ObexError): void {
    this.shielded(() => {
      if (!this.link.held && !this.outgoing) return this.onFault(Fault.Aborted);
      const code = error && error.code;
      this.reply(code >= Code.BadRequest && code <= 0xff ? code : Code.InternalError);
    });
    this.tell(error);
  }

  /** @internal */
  onFault(code: number): void {
    if (code >= Code.BadRequest) return this.reply(code);
    this.endOperation();
    this.broken = true;
    this.link.release();
    if (code === Fault.LinkLost) this.disconnect();
  }

  /** @internal */
  onSilence(milliseconds: number): boolean {
    const next = this.link.held && this.link.nextCode();
    // A peer that aborts or connects no longer waits for the reply that is being held up.
    const givenUp = next === Op.Abort || next === Op.Connect;
    if (this.operation >= 0 && (givenUp || milliseconds >= this.timeout)) {
      const code = this.link.held && !givenUp ? Code.RequestTimeout : Fault.Timeout;
      this.shielded(() => this.onFault(code));
    }
    return this.operation >= 0;
  }

  /** @internal Answers with no body. Anything but Continue ends the operation. */
  reply(code: number): void {
    this.beginReply(code);
    this.link.send();
  }

  /** @internal */
  beginReply(code: number): PacketWriter {
    const { link } = this;
    const opcode = link.held && link.packet[0];
    if (code !== Code.Continue) {
      this.endOperation();
      this.broken = code !== Code.Success && opcode !== Op.PutFinal;
    }
    link.writer.begin(code);
    if (opcode === Op.Connect) link.writer.putConnectFields(link.ownLimit);
    return link.writer;
  }

  /** @internal Sends the next packet of a GET. */
  sendBody(): void {
    const outgoing = this.outgoing!;
    const writer = this.link.beginFull(Code.Continue);
    if (!outgoing.sent && outgoing.length !== undefined) {
      writer.putNumber(Header.Length, outgoing.length);
    }
    const state = outgoing.fill(writer, this);
    if (state === Fill.Last) {
      writer.output[0] = Code.Success;
      this.endOperation();
    }
    if (state !== Fill.Wait) this.link.send();
  }

  /** @internal */
  endOperation(): void {
    const body = this.incoming || this.outgoing;
    this.operation = -1;
    this.incoming = this.outgoing = this.gathered = this.request = undefined;
    if (body) this.shielded(() => body.cancel());
  }

  /** Two more packets are common enough to pass the parser by. */
  private route(packet: Uint8Array, held: number): void {
    if (this.outgoing && held === Size.Prefix && packet[0] === Op.GetFinal) this.sendBody();
    // Android repeats the Connection ID before each Body.
    else if (
      this.incoming &&
      packet[0] === Op.Put &&
      packet[3] === Header.ConnectionId &&
      packet[8] === Header.Body &&
      held > 11 &&
      ((packet[9] << 8) | packet[10]) + 8 === held &&
      ((packet[4] << 24) | (packet[5] << 16) | (packet[6] << 8) | packet[7]) === this.connectionId
    )
      this.incoming.take(packet, 11, held, false);
    else this.dispatch(packet[0]);
  }

  private dispatch(opcode: number): void {
    const { link } = this;
    const operation = opcode & ~Op.Final;
    const final = opcode >= Op.Final;
    const multiPacket = operation === Op.Put || operation === Op.Get || operation === Op.Action;
    const onConnection = opcode === Op.Connect || opcode === Op.Abort;
    const known = multiPacket || onConnection || opcode === Op.Disconnect || opcode === Op.SetPath;
    if (!known) throw refusal(Code.NotImplemented);
    if (operation !== this.operation) {
      this.endOperation();
      this.operation = operation;
      this.gathered = new HeaderSet();
      this.allowance = 2 * link.ownLimit + 8 * PACKET_TOLL;
    }
    const wire: WireValues = this.request ? {} : this.gathered!.wire;
    link.reader.parseHeaders(headerOffset(opcode), link.held, wire);

    const id = wire[Header.ConnectionId];
    if (!onConnection && id !== undefined && id !== this.connectionId)
      throw refusal(Code.Unavailable);
    if (opcode === Op.Abort) this.probed = id === Obexftp.Probe;
    if (this.request) this.checkSameObject(wire);
    if (!this.outgoing && !(this.request && link.reader.bodyEnd > link.reader.bodyStart)) {
      wellFormed((this.allowance -= PACKET_TOLL + link.held) >= 0);
    }
    if (operation === Op.Put) this.put(final);
    else if (this.outgoing) this.sendBody();
    else if (final) this.command(opcode, describe(this.gathered!));
    else this.reply(Code.Continue);
  }

  // A new client that names an object must not be joined to the one that was left open.
  private checkSameObject(wire: WireValues): void {
    if (wire[Header.Name] === undefined && !(this.outgoing && wire[Header.Type])) return;
    // Some clients repeat their headers. Only a Length can prove later that this was one.
    const first = this.gathered!.wire;
    const length = first[Header.Length];
    const same =
      wire[Header.Name] === first[Header.Name] && (wire[Header.Length] || length) === length;
    if (!same || !length) throw refusal(Code.Conflict);
  }

  private command(opcode: number, request: ObjectInfo): void {
    const { service } = this;
    if (opcode === Op.GetFinal) {
      if (!service.onGet) throw refusal(Code.NotImplemented);
      this.outgoing = service.onGet((this.request = request));
      return this.sendBody();
    }
    if (opcode === Op.Connect) return this.connect(request);
    if (opcode === Op.Disconnect) this.disconnect();
    if (opcode === Op.SetPath) {
      if (!service.onSetPath) throw refusal(Code.NotImplemented);
      service.onSetPath(
        request,
        this.link.packet[3] | (this.isReadOnly() ? PathFlag.DoNotCreate : 0),
      );
    }
    if (opcode === Op.ActionFinal) {
      if (!service.onAction) throw refusal(Code.NotImplemented);
      if (this.isReadOnly()) throw refusal(Code.Forbidden);
      service.onAction(request);
    }
    this.reply(Code.Success);
  }

  private connect(request: ObjectInfo): void {
    const limit = readUint16(this.link.packet, 5);
    const target = request.headers.wire[Header.Target] as Uint8Array | undefined;
    const service = this.serviceFor(target && toByteString(target));
    this.disconnect();

    wellFormed(limit >= Size.MinPacket);
    if (!service) throw refusal(Code.NotAcceptable);
    if (service.onConnect) service.onConnect(request);
    this.service = service;
    this.link.peerLimit = this.probed ? Math.min(limit, Obexftp.ReadSize) : limit;
    this.probed = false;
    const writer = this.beginReply(Code.Success);
    writer.putNumber(Header.ConnectionId, (this.connectionId = ++this.connections));
    if (target) writer.putBytes(Header.Who, target);
    this.link.send();
  }

  /** @internal */
  disconnect(): void {
    this.connectionId = undefined;
    this.service = this.serviceFor() || {};
    this.link.peerLimit = Size.MinPacket;
  }

  private serviceFor(target?: string): ObexService | undefined {
    return this.services.filter((service) => service.target === target)[0];
  }

  private put(final: boolean): void {
    const { packet: bytes, reader } = this.link;
    if (this.incoming) return this.incoming.take(bytes, reader.bodyStart, reader.bodyEnd, final);
    const request = describe(this.gathered!);
    const { service } = this;
    if (this.isReadOnly()) throw refusal(Code.Forbidden);
    // A Name and a Length are enough to refuse an object before its body is sent.
    if (reader.bodyStart || (request.name && request.length)) {
      if (!service.onPut) throw refusal(Code.NotImplemented);
      return this.offer(request, final);
    }
    if (!final) return this.reply(Code.Continue);
    wellFormed(request.name);
    if (!service.onDelete) throw refusal(Code.Forbidden);
    service.onDelete(request);
    this.reply(Code.Success);
  }

  private offer(request: ObjectInfo, final: boolean): void {
    const { accept, maxSize = Infinity } = this.options;
    wellFormed(!this.broken || request.name || request.length !== undefined);
    if (request.length! > maxSize) throw refusal(Code.TooLarge);
    this.request = request;
    const answer = (accepted: boolean): void => {
      if (this.request !== request || this.incoming) return;
      try {
        if (!accepted) throw refusal(Code.Forbidden);
        const sink = this.service.onPut!(request);
        this.incoming = new IncomingBody(this, sink, request.length, maxSize);
        if (request.resumeAt) this.incoming.received = request.resumeAt;
        this.put(final);
      } catch (error) {
        this.fail(error as ObexError);
      }
    };
    const verdict = !accept || accept(request, answer);
    if (verdict !== undefined) answer(verdict);
  }

  private isReadOnly(): boolean | undefined {
    return this.guest || this.options.readOnly;
  }

  private completePut(name: string | undefined, size: number): void {
    const { onReceived } = this.options;
    this.reply(Code.Success);
    if (onReceived) this.shielded(() => onReceived(name, size));
  }

  /** @internal Runs code whose failure the peer cannot be told of. */
  shielded(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.tell(error as ObexError);
    }
  }

  private tell(error: ObexError): void {
    if (this.options.onError) this.options.onError(error);
  }
}
