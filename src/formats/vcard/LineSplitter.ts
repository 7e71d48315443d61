import { decodeUtf16, toUtf8 } from "../../protocol/text";

export interface LineListener {
  /** More of the current line, never empty. A line may come in many pieces. */
  onText(bytes: string): void;
  onLineEnd(): void;
}

const enum Form {
  Unknown,
  Bytes,
  LittleEndian,
  BigEndian,
}

/** Few enough arguments for Espruino's apply(). */
const STEP = 128;

/** Turns a file into lines of bytes, whatever its line ends. UTF-16 becomes UTF-8. */
export class LineSplitter {
  /** The file says by its first bytes that it is Unicode. */
  unicode = false;
  private form = Form.Unknown;
  /** Bytes that cannot be understood before more have come. */
  private held = "";
  private returns = 0;

  constructor(private readonly listener: LineListener) {}

  feedBytes(bytes: Uint8Array, start: number, end: number): void {
    for (; start < end; start += STEP) {
      const piece = bytes.subarray(start, Math.min(start + STEP, end));
      this.held += String.fromCharCode.apply(null, piece as unknown as number[]);
      if (this.form !== Form.Unknown || this.held.length >= 3) this.decodeHeld();
    }
  }

  endOfFile(): void {
    this.decodeHeld();
    this.listener.onLineEnd();
  }

  private detectForm(): void {
    const { held } = this;
    const mark =
      ["\xef\xbb\xbf", "\xff\xfe", "\xfe\xff"].filter((one) => held.indexOf(one) === 0)[0] || "";
    // Without a mark, UTF-16 shows by the zero half of the first letter.
    if (mark === "\xff\xfe" || held.charAt(1) === "\0") this.form = Form.LittleEndian;
    else this.form = mark === "\xfe\xff" || held.charAt(0) === "\0" ? Form.BigEndian : Form.Bytes;
    this.unicode = !!mark || this.form !== Form.Bytes;
    this.held = held.substr(mark.length);
  }

  private decodeHeld(): void {
    if (this.form === Form.Unknown) this.detectForm();
    const { held } = this;
    let length = held.length;
    let text = held;
    if (this.form !== Form.Bytes) {
      const swap = this.form === Form.LittleEndian ? 1 : 0;
      const units = new Uint8Array((length &= ~1));
      for (let at = 0; at < length; at++) units[at ^ swap] = held.charCodeAt(at);
      // The first half of a surrogate pair waits for the second.
      if (length && units[length - 2] >> 2 === 0x36) length -= 2;
      text = toUtf8(decodeUtf16(units, 0, length));
    }
    this.held = held.substr(length);
    text.split("\n").forEach((part, index) => {
      if (index) {
        this.returns = 0;
        this.listener.onLineEnd();
      }
      this.splitAtReturns(part);
    });
  }

  // Any number of CRs before an LF belong to it. Each other CR is a line end of its own.
  private splitAtReturns(text: string): void {
    text.split("\r").forEach((part, index) => {
      if (index) this.returns++;
      if (!part) return;
      for (; this.returns; this.returns--) this.listener.onLineEnd();
      this.listener.onText(part);
    });
  }
}
