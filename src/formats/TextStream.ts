import { AutoCloseInputStream, streamOfBytes } from "../io/AutoCloseInputStream";
import { InputStream, Read, readOne } from "../io/InputStream";
import { copyByteString, fromByteString, toUtf8 } from "../protocol/text";

/** With fewer bytes than this in hand, more are made. */
const LOW = 128;

/** Text as UTF-8, produced piece by piece, so that the whole is never in memory. */
export class TextStream extends InputStream {
  private ended = false;

  /**
   * @param nextPiece returns undefined at the end
   * @param pending what comes before the pieces, in ASCII like the `tail` that follows them
   * @param batch how many pieces to ask for in one read
   */
  constructor(
    private readonly nextPiece: () => string | undefined,
    private onClose?: () => void,
    private pending = "",
    private readonly tail = "",
    private readonly batch = 1,
  ) {
    super();
  }

  override close(): void {
    const onClose = this.onClose;
    this.onClose = undefined;
    if (onClose) onClose();
  }

  protected readByte(): number {
    return readOne(this);
  }

  /** @warm */
  override stageNextRead(): void {
    let text = this.pending;
    for (let left = text.length < LOW ? this.batch : 0; !this.ended && (left-- > 0 || !text);) {
      const piece = this.nextPiece();
      this.ended = piece === undefined;
      text += this.ended ? this.tail : toUtf8(piece!);
    }
    this.pending = text;
  }

  /** @warm */
  protected override readBytes(buffer: Uint8Array, offset: number, length: number): number {
    if (!this.pending) this.stageNextRead();
    const text = this.pending;
    if (!text) return Read.End;
    const part = text.substr(0, length);
    this.pending = text.substr(length);
    copyByteString(part, buffer, offset);
    return part.length;
  }
}

/** A text as UTF-8. Unlike a TextStream, it knows its length and can be read again. */
export function streamOfText(text: string): AutoCloseInputStream {
  return streamOfBytes(fromByteString(toUtf8(text)));
}
