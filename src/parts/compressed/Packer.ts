import { Header, Size } from "../../protocol/codes";
import { PacketWriter } from "../../protocol/PacketWriter";
import { Fill, OutgoingBody } from "../../session/OutgoingBody";
import { Codec, Compressed, Piece } from "./wire";

/** Packing costs time, so after a block that did not shrink, up to this many go untried. */
const MOST_UNTRIED = 16;

/** Sends a body block by block. One that does not fit a packet goes in pieces. */
export class Packer {
  private readonly stage: PacketWriter;
  /** The block that is on its way is `bytes[at..end)`. */
  private bytes?: Uint8Array;
  private at = 0;
  private end = 0;
  private isLast = false;
  private untried = 0;
  private patience = 0;

  constructor(
    private readonly codec: Codec,
    buffer: Uint8Array,
  ) {
    this.stage = new PacketWriter(buffer, 0);
  }

  reset(): void {
    this.bytes = undefined;
    this.untried = this.patience = 0;
  }

  /** Like the body's own `fill`. @param limit the peer's */
  fill(body: OutgoingBody, limit: number, writer: PacketWriter, overdue?: boolean): Fill {
    if (this.bytes) return this.putPiece(this.bytes, writer);
    const { stage } = this;
    stage.limitTo(Size.Prefix + limit, 0);
    stage.seek(0);
    const fill = body.fill(this.untried ? writer : stage, overdue);
    if (fill < Fill.More) return fill;
    if (this.untried) {
      this.untried--;
      return fill;
    }
    this.isLast = fill === Fill.Last;
    return this.putPiece((this.bytes = this.packStaged()), writer);
  }

  /** Gives the stage itself if packing does not pay. */
  private packStaged(): Uint8Array {
    const { output, written } = this.stage;
    const size = written - Size.Prefix;
    const packed = size > 0 && this.codec.pack(output.subarray(Size.Prefix, written));
    if (packed && packed.length + Compressed.PieceSize < size) {
      this.at = this.patience = 0;
      this.end = packed.length;
      return packed;
    }
    this.untried = this.patience;
    this.patience = Math.min(2 * this.patience || 1, MOST_UNTRIED);
    this.at = Size.Prefix;
    this.end = written;
    return output;
  }

  private putPiece(bytes: Uint8Array, writer: PacketWriter): Fill {
    const { at, end } = this;
    const isPacked = bytes !== this.stage.output;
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
