import { refusal } from "../io/error";
import { InputStream, Read } from "../io/InputStream";
import { SHORT_TURNS } from "../io/quirks";
import { Code, Header, Size } from "../protocol/codes";
import { PacketWriter } from "../protocol/PacketWriter";

export const enum Fill {
  /** The stream has nothing yet. */
  Wait,
  /** The packet is part full, and the turn has been long enough. */
  Busy,
  More,
  Last,
}

/** A body to be sent. Its stream is closed when the operation ends, in whatever way. */
export class OutgoingBody {
  /** @internal */ sent = 0;
  /** What earlier turns have put into this packet. */
  private filled = 0;

  /** @param length if given, exactly this much is sent, or the operation fails */
  constructor(
    readonly stream: InputStream,
    readonly length?: number,
  ) {}

  /** @internal The peer has the bytes that have been taken from the stream, `count` of them. */
  goOnFrom(count: number): void {
    this.sent = count;
  }

  /** @internal Reads the stream straight into the packet, as one body header. If `overdue`, it need not be full. @hot */
  fill(writer: PacketWriter, overdue?: boolean): Fill {
    const { stream } = this;
    const start = writer.written + Size.Prefix;
    const left = this.length === undefined ? Infinity : this.length - this.sent;
    const room = Math.min(writer.limit - start, left, writer.portion || left);
    let size = this.filled;
    let count: number;
    stream.onReadable = undefined;
    do {
      count = size < room ? stream.read(writer.output, start + size, room - size) : 0;
      if (count > 0) size += count;
    } while (!SHORT_TURNS && count > 0);
    this.filled = size;
    if (count > 0 && size < room && !overdue) return Fill.Busy;
    this.filled = 0;
    if (count === Read.End && left < Infinity) {
      throw refusal(Code.InternalError, "The source ended early");
    }
    const last = count === Read.End || size === left;
    if (!size && !last) return Fill.Wait;
    if (size === writer.portion) writer.grow();
    this.sent += size;
    writer.putPrefix(last ? Header.EndOfBody : Header.Body, size);
    return last ? Fill.Last : Fill.More;
  }

  /** @internal */
  cancel(): void {
    this.stream.onReadable = undefined;
    this.stream.close();
  }
}
