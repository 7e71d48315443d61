import { Header, Size } from "../../protocol/codes";
import { PacketWriter } from "../../protocol/PacketWriter";
import { Fill, OutgoingBody } from "../../session/OutgoingBody";
import { Codec, Compressed, Piece } from "./wire";

/** Packing costs time, so after a block that did not shrink, up to this many go untried. */
const MOST_UNTRIED = 16;

/** Sends one body, block by block. A block that does not fit a packet goes in pieces. */
export class Packer {
  /** The block that is on its way is `bytes[at..end)`. */
  private bytes?: Uint8Array;
  private at = 0;
  private end = 0;
  private isPacked = false;
  private isLast = false;
  private untried = 0;
  private patience = 0;
  /** What the source threw while nobody was asking. */
  private failure?: unknown;

  /** @param stage has room for one block and its prefix */
  constructor(
    readonly body: OutgoingBody,
    private readonly stage: PacketWriter,
    private readonly codec: Codec,
  ) {}

  /** Like the body's own `fill`. @hot */
  fill(writer: PacketWriter, overdue?: boolean): Fill {
    if (this.failure) throw this.failure;
    if (this.bytes) return this.putPiece(this.bytes, writer);
    const fill = this.untried ? this.body.fill(writer, overdue) : this.readBlock(overdue);
    if (this.bytes) return this.putPiece(this.bytes, writer);
    if (fill >= Fill.More) this.untried--;
    return fill;
  }

  /** Packs the next block while the last is still on the line. */
  workAhead(): void {
    try {
      if (!this.bytes && !this.untried && !this.failure) this.readBlock();
    } catch (error) {
      this.failure = error;
    }
  }

  /** @hot */
  private readBlock(overdue?: boolean): Fill {
    const { stage } = this;
    stage.seek(0);
    const fill = this.body.fill(stage, overdue);
    if (fill < Fill.More) return fill;
    const size = stage.written - Size.Prefix;
    const packed = size > 0 && this.codec.pack(stage.output.subarray(Size.Prefix, stage.written));
    const shrinks = !!packed && packed.length + Compressed.PieceSize < size;
    this.isPacked = shrinks;
    this.isLast = fill === Fill.Last;
    this.bytes = shrinks ? packed : stage.output;
    this.at = shrinks ? 0 : Size.Prefix;
    this.end = shrinks ? packed.length : stage.written;
    this.untried = shrinks ? 0 : this.patience;
    this.patience = shrinks ? 0 : Math.min(2 * this.patience || 1, MOST_UNTRIED);
    return fill;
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
