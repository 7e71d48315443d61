const BYTE_ORDER_MARK = "\ufeff";

/** A file's text for a <textarea>, which knows only "\n", and the way back to the file's form. */
export class EditableText {
  readonly text: string;
  private readonly mark: string;
  private readonly lineEnd: string;

  private constructor(readonly bytes: Uint8Array) {
    const whole = new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);
    this.mark = whole.startsWith(BYTE_ORDER_MARK) ? BYTE_ORDER_MARK : "";
    this.lineEnd = /\r\n?|\n/.exec(whole)?.[0] ?? "\n";
    this.text = whole.slice(this.mark.length).replace(/\r\n?/g, "\n");
  }

  /** Undefined if saving would change bytes that the user has not touched. */
  static of(bytes: Uint8Array): EditableText | undefined {
    const editable = new EditableText(bytes);
    return sameBytes(editable.encode(editable.text), bytes) ? editable : undefined;
  }

  encode(text: string): Uint8Array<ArrayBuffer> {
    return new TextEncoder().encode(this.mark + text.replaceAll("\n", this.lineEnd));
  }
}

function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && a.every((byte, at) => byte === b[at]);
}
