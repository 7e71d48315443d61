import { Header, Size } from "../../protocol/codes";
import { PacketWriter } from "../../protocol/PacketWriter";
import { Fill, OutgoingBody } from "../../session/OutgoingBody";
import { Host } from "../../session/Part";
import { Codec, Compressed, Piece } from "./wire";

/** Packing costs time, so after a block that did not shrink, up to this many go untried. */
const MOST_UNTRIED = 16;

/** Sends a session's bodies block by block. A block that does not fit a packet goes in pieces. */
export class Packer {
  /** The body that is being packed, if the peer takes that. */
  private body?: OutgoingBody;
  /** The block that is on its way is `bytes[at..end)`. */
  private bytes?: Uint8Array;
  private at = 0;
  private end = 0;
  private isPacked = false;
  private isLast = false;
  private untried = 0;
  private patience = 0;
  /** Otherwise the session is waiting for the source, and must be the one to read it. */
  private awaitsPeer = false;
  /** What the source threw while nobody was asking. */
  private failure?: unknown;
  private readonly onIdle = this.workAhead.bind(this);

  /** @param stage has room for one block and its prefix */
  constructor(
    private readonly host: Host,
    private readonly stage: PacketWriter,
    private readonly codec: Codec,
  ) {}

  /** @param limit the peer's, if it has stated one */
  begin(limit?: number): void {
    if (limit) this.stage.limitTo(Size.Prefix + limit, 0);
    this.body = limit ? this.host.outgoing : undefined;
    this.bytes = this.failure = undefined;
    this.untried = this.patience = 0;
    this.awaitsPeer = false;
  }

  /** Like the body's own `fill`, which it calls directly, to spare the C stack. @hot */
  fill(writer: PacketWriter, overdue?: boolean): Fill {
    const { host, stage } = this;
    this.awaitsPeer = false;
    if (this.failure) throw this.failure;
    if (!this.bytes) {
      const packs = this.body && !this.untried;
      stage.seek(0);
      const read = host.outgoing!.fill(packs ? stage : writer, overdue);
      if (read >= Fill.More && this.untried) this.untried--;
      if (read < Fill.More || !packs) return read;
      this.pack(read);
    }
    const fill = this.putPiece(this.bytes!, writer);
    if (fill === Fill.Last) this.body = undefined;
    this.awaitsPeer = !this.bytes && !this.untried && fill === Fill.More;
    if (this.awaitsPeer) host.link.transport.after(0, this.onIdle);
    return fill;
  }

  /** Packs the next block while the last is still on the line. */
  private workAhead(): void {
    const { body, stage } = this;
    if (!this.awaitsPeer || body !== this.host.outgoing) return;
    this.awaitsPeer = false;
    try {
      stage.seek(0);
      const read = body!.fill(stage);
      if (read >= Fill.More) this.pack(read);
    } catch (error) {
      this.failure = error;
    }
  }

  /** Makes what the stage holds the next block. @hot */
  private pack(read: Fill): void {
    const { stage } = this;
    const size = stage.written - Size.Prefix;
    const packed = size > 0 && this.codec.pack(stage.output.subarray(Size.Prefix, stage.written));
    const shrinks = !!packed && packed.length + Compressed.PieceSize < size;
    this.isPacked = shrinks;
    this.isLast = read === Fill.Last;
    this.bytes = shrinks ? packed : stage.output;
    this.at = shrinks ? 0 : Size.Prefix;
    this.end = shrinks ? packed.length : stage.written;
    this.untried = shrinks ? 0 : this.patience;
    this.patience = shrinks ? 0 : Math.min(2 * this.patience || 1, MOST_UNTRIED);
  }

  /** @hot */
  private putPiece(bytes: Uint8Array, writer: PacketWriter): Fill {
    const { at, end, isPacked } = this;
    const start = writer.written + (isPacked ? Compressed.PieceSize : 0) + Size.Prefix;
    const size = Math.min(end - at, writer.limit - start, writer.portion || end);
    const endsBlock = (this.at += size) === end;
    const last = endsBlock && this.isLast;
    if (isPacked) writer.putNumber(Compressed.Piece, endsBlock ? Piece.Last : Piece.MoreFollow);
    if (size) writer.output.set(bytes.subarray(at, at + size), start);
    if (size === writer.portion) writer.grow();
    writer.putPrefix(last ? Header.EndOfBody : Header.Body, size);
    if (endsBlock) this.bytes = undefined;
    return last ? Fill.Last : Fill.More;
  }
}
