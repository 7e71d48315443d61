import { Code, Header, headerOffset, Op, Size } from "../protocol/codes";
import { HeaderSet, WireValues } from "../protocol/HeaderSet";
import { wellFormed } from "../protocol/PacketReader";
import { refused } from "./ObexService";
import { describe, ObjectInfo } from "./ObjectInfo";
import { PacketLink } from "./PacketLink";
import { ServerConnection } from "./ServerConnection";

/** What a packet without body costs on top of its length. Some 20 empty ones use up the allowance. */
const PACKET_TOLL = 128;

/** Put, Get and Action may take several packets. The others have their final bit. */
function isKnown(opcode: number): boolean {
  const operation = opcode & ~Op.Final;
  if (operation === Op.Put || operation === Op.Get || operation === Op.Action) return true;
  return (
    opcode === Op.Connect ||
    opcode === Op.Disconnect ||
    opcode === Op.SetPath ||
    opcode === Op.Abort
  );
}

/** Reads the packets of one request after another, and refuses those that do not belong. */
export class RequestReader {
  private gathered!: HeaderSet;
  /** Bounds the headers, and the packets without progress, of one request. */
  private allowance = 0;

  constructor(
    private readonly link: PacketLink,
    private readonly connection: ServerConnection,
  ) {}

  /** Begins a request with the held packet. */
  begin(): void {
    if (!isKnown(this.link.packet[0])) throw refused(Code.NotImplemented);
    this.gathered = new HeaderSet();
    this.allowance = 2 * this.link.ownLimit + 8 * PACKET_TOLL;
  }

  /** Adds the held packet's headers to the request, and returns that. */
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
    if (named && !(same && length)) throw refused(Code.Conflict);
    if (!fetching && reader.bodyEnd === reader.bodyStart) this.charge();
  }

  /** Where the held packet's headers go on, past the connection's own id if that comes first. @hot */
  pastOwnId(): number {
    const { packet } = this.link;
    const id = (packet[4] << 24) | (packet[5] << 16) | (packet[6] << 8) | packet[7];
    return packet[3] === Header.ConnectionId && id === this.connection.id ? 8 : Size.Prefix;
  }

  /** @hot */
  private readInto(wire: WireValues): void {
    const opcode = this.link.packet[0];
    this.link.reader.parseHeaders(headerOffset(opcode), this.link.heldEnd, wire);
    const id = wire[Header.ConnectionId];
    if (
      id !== undefined &&
      id !== this.connection.id &&
      opcode !== Op.Connect &&
      opcode !== Op.Abort
    )
      throw refused(Code.Unavailable);
  }

  private charge(): void {
    wellFormed((this.allowance -= PACKET_TOLL + this.link.held) >= 0);
  }
}
