import { refusal } from "../../io/error";
import { Code, Op } from "../../protocol/codes";
import { wellFormed } from "../../protocol/PacketReader";
import { IncomingBody } from "../../session/IncomingBody";
import { BLOCK, Codec, Piece } from "./wire";

function tooLarge(): Error {
  return refusal(Code.TooLarge, "A block expands too far");
}

/** Gathers the pieces of a packed block, and gives the sink what it expands to. */
export class Unpacker {
  private gathered = 0;

  constructor(
    private readonly codec: Codec,
    private readonly buffer: Uint8Array,
  ) {}

  reset(): void {
    this.gathered = 0;
  }

  /** Like the body's own `take`. @param piece the packet's header of that name @hot */
  take(
    body: IncomingBody,
    piece: unknown,
    packet: Uint8Array,
    start: number,
    end: number,
  ): boolean {
    const { buffer } = this;
    if (piece === undefined) {
      wellFormed(!this.gathered);
      return body.take(packet, start, end);
    }
    const goesOn = packet[0] === Op.Put || packet[0] === Code.Continue;
    wellFormed(start < end && (piece === Piece.Last || (piece === Piece.MoreFollow && goesOn)));
    const size = this.gathered + end - start;
    if (size > BLOCK) throw tooLarge();
    buffer.set(packet.subarray(start, end), this.gathered);
    this.gathered = piece === Piece.Last ? 0 : size;
    if (this.gathered) return true;
    const plain = this.codec.unpack(buffer.subarray(0, size), BLOCK);
    if (!plain) throw tooLarge();
    // Or such blocks could keep an operation open for ever.
    wellFormed(plain.length);
    buffer.set(plain);
    return body.take(buffer, 0, plain.length);
  }
}
