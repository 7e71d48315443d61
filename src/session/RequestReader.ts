import { readUint32 } from "../io/bytes";
import { refusal } from "../io/error";
import { Code, Header, headerOffset, isKnown, Op, Size } from "../protocol/codes";
import { HeaderSet, WireValues } from "../protocol/HeaderSet";
import { wellFormed } from "../protocol/PacketReader";
import { describe, ObjectInfo } from "../protocol/ObjectInfo";
import { PacketLink } from "./PacketLink";
import { ServerConnection } from "./ServerConnection";

/** What a packet without body costs on top of its length. Some 20 empty ones use up the allowance. */
const PACKET_TOLL = 128;

/** Reads the packets of one request after another, and refuses those that do not belong. */
export class RequestReader {
  private gathered!: HeaderSet;
  /** Bounds the headers, and the packets without progress, of one request. */
  private allowance = 0;

  constructor(
    private readonly link: PacketLink,
    private readonly connection: ServerConnection,
  ) {}

  /** Begins a request with the held packet. @warm */
  begin(): void {
    if (!isKnown(this.link.packet[0])) throw refusal(Code.NotImplemented);
    this.gathered = new HeaderSet();
    this.allowance = 2 * this.link.ownLimit + 8 * PACKET_TOLL;
  }

  /** Adds the held packet's headers to the request, and returns that. @warm */
  gather(): ObjectInfo {
    this.readInto(this.gathered.wire);
    this.charge();
    return describe(this.gathered);
  }

  /** Reads a packet of a request whose object is open. It must not name another. */
  follow(fetching: boolean): void {
    const { reader } = this.link;
    const first = this.gathered.wire;
    const length = first[Header.Length];
    const wire: WireValues = {};
    this.readInto(wire);
    // Some clients repeat their headers. Only a Length can prove later that this was one of them.
    const named = wire[Header.Name] !== undefined || (fetching && wire[Header.Type]);
    const same =
      wire[Header.Name] === first[Header.Name] && (wire[Header.Length] || length) === length;
    if (named && !(same && length)) throw refusal(Code.Conflict);
    if (!fetching && reader.bodyEnd === reader.bodyStart) this.charge();
  }

  /** Where the held packet's headers go on, past the connection's own id if that comes first. @warm */
  pastOwnId(): number {
    const { packet } = this.link;
    const own = packet[3] === Header.ConnectionId && readUint32(packet, 4) === this.connection.id;
    return own ? 8 : Size.Prefix;
  }

  /** @warm */
  private readInto(wire: WireValues): void {
    const opcode = this.link.packet[0];
    this.link.reader.parseHeaders(headerOffset(opcode), this.link.heldEnd, wire);
    const id = wire[Header.ConnectionId];
    if (id === undefined || id === this.connection.id) return;
    if (opcode !== Op.Connect && opcode !== Op.Abort) throw refusal(Code.Unavailable);
  }

  /** @warm */
  private charge(): void {
    wellFormed((this.allowance -= PACKET_TOLL + this.link.held) >= 0);
  }
}
