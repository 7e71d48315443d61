import { ObexError, obexError } from "../io/error";
import { InputStream, Read } from "../io/InputStream";
import { Code, Header, Size } from "../protocol/codes";
import { PacketWriter } from "../protocol/PacketWriter";

export const enum Fill {
  /** Nothing was added. The owner's `sendBody` will be called when it is worth another try. */
  Wait,
  More,
  Last,
}

/** @internal */
export interface BodySender {
  sendBody(): void;
  fail(error: ObexError): void;
}

/** A body to be sent. Its stream is closed when the operation ends, in whatever way. */
export class OutgoingBody {
  /** @internal */ sent = 0;

  /** @param length if given, exactly this much is sent, or the operation fails */
  constructor(
    readonly stream: InputStream,
    readonly length?: number,
  ) {}

  /** @internal Reads the stream straight into the packet, as one body header. */
  fill(writer: PacketWriter, owner: BodySender): Fill {
    const start = writer.written + Size.Prefix;
    const left = this.length === undefined ? Infinity : this.length - this.sent;
    const room = Math.min(writer.limit - start, left);
    let size = 0;
    let count = 1;
    while (
      size < room &&
      (count = this.stream.read(writer.output, start + size, room - size)) > 0
    ) {
      size += count;
    }
    if (count === Read.End && left < Infinity) {
      throw obexError(Code.InternalError, "The source ended early");
    }
    const last = count === Read.End || size === left;
    if (!size && !last) return this.awaitData(owner);
    this.sent += size;
    writer.putPrefix(last ? Header.EndOfBody : Header.Body, size);
    return last ? Fill.Last : Fill.More;
  }

  /** @internal */
  cancel(): void {
    this.stream.onReadable = undefined;
    this.stream.close();
  }

  private awaitData(owner: BodySender): Fill {
    this.stream.onReadable = () => {
      this.stream.onReadable = undefined;
      try {
        owner.sendBody();
      } catch (error) {
        owner.fail(error as ObexError);
      }
    };
    return Fill.Wait;
  }
}
