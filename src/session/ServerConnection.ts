import { readUint16 } from "../io/bytes";
import { refusal } from "../io/error";
import { Code, Header, Size } from "../protocol/codes";
import { wellFormed } from "../protocol/PacketReader";
import { toByteString } from "../protocol/text";
import { ObexService } from "./ObexService";
import { ObjectInfo } from "../protocol/ObjectInfo";
import { PacketLink } from "./PacketLink";

/**
 * obexftp opens a serial port with an ABORT whose Connection ID spells "ATZ\r". It then offers
 * 1024-byte packets, but fails on a reply that does not come in one read.
 */
const enum Obexftp {
  Probe = 0x41545a0d,
  ReadSize = 500,
}

/** What CONNECT settles, and what outlasts an operation: the service, the id and the packet size. */
export class ServerConnection {
  service!: ObexService;
  id?: number;
  private count = 0;
  private probed?: boolean;

  constructor(
    private readonly link: PacketLink,
    private readonly services: ObexService[],
  ) {
    this.end();
  }

  noteAbort({ headers }: ObjectInfo): void {
    this.probed = headers.wire[Header.ConnectionId] === Obexftp.Probe;
  }

  /** The service that the held CONNECT asks for. Throws if that cannot be granted. */
  choose({ headers }: ObjectInfo): ObexService {
    const target = headers.wire[Header.Target] as Uint8Array | undefined;
    const service = this.serviceFor(target && toByteString(target));
    wellFormed(readUint16(this.link.packet, 5) >= Size.MinPacket);
    if (!service) throw refusal(Code.NotAcceptable);
    return service;
  }

  /** Grants the held CONNECT, whose reply has been begun. */
  begin(service: ObexService, { headers }: ObjectInfo): void {
    const { link } = this;
    const limit = readUint16(link.packet, 5);
    const target = headers.wire[Header.Target] as Uint8Array | undefined;
    this.service = service;
    link.setPeerLimit(this.probed ? Math.min(limit, Obexftp.ReadSize) : limit);
    this.probed = false;
    link.writer.putNumber(Header.ConnectionId, (this.id = ++this.count));
    if (target) link.writer.putBytes(Header.Who, target);
  }

  end(): void {
    this.id = undefined;
    this.service = this.serviceFor() || {};
    this.link.setPeerLimit(Size.MinPacket);
  }

  private serviceFor(target?: string): ObexService | undefined {
    return this.services.filter((service) => service.target === target)[0];
  }
}
