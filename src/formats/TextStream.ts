import { AutoCloseInputStream, streamOfBytes } from "../io/AutoCloseInputStream";
import { InputStream, Read, readOne } from "../io/InputStream";
import { copyByteString, fromByteString, toUtf8 } from "../protocol/text";

/** Text as UTF-8, produced piece by piece, so that the whole is never in memory. */
export class TextStream extends InputStream {
  private pending = "";

  /** @param nextPiece returns undefined at the end */
  constructor(
    private readonly nextPiece: () => string | undefined,
    private onClose?: () => void,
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

  protected override readBytes(buffer: Uint8Array, offset: number, length: number): number {
    while (!this.pending) {
      const piece = this.nextPiece();
      if (piece === undefined) return Read.End;
      this.pending = toUtf8(piece);
    }
    const part = this.pending.substr(0, length);
    this.pending = this.pending.substr(length);
    copyByteString(part, buffer, offset);
    return part.length;
  }
}

/** A text as UTF-8. Unlike a TextStream, it knows its length and can be read again. */
export function streamOfText(text: string): AutoCloseInputStream {
  return streamOfBytes(fromByteString(toUtf8(text)));
}
