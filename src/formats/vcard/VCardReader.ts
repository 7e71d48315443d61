import { Done } from "../../io/error";
import { PrivateInputStream } from "../../io/PrivateInputStream";
import { ObjectSink } from "../../session/IncomingBody";
import { Card, Contact, unreadable } from "./card";
import { LineSplitter } from "./LineSplitter";
import { decodeValue, fieldsOf, isBase64, parseHead, Property, QUOTED_PRINTABLE } from "./values";

export interface VCardOptions {
  /** "windows-1252" reads old Windows files, whose bytes are not UTF-8 and name no charset. */
  charset?: string;
}

const WANTED = ["BEGIN", "END", "VERSION", "FN", "N", "TEL", "EMAIL"];
/** White space, and what old systems put at the end of a file. */
// eslint-disable-next-line no-control-regex
const PADDING = /[\s\x00\x1a]/g;
const MAX_LINE = 1024;
const MAX_CONTACTS = 32;

/** The first colon outside quotes, or -1. */
function colonIn(line: string): number {
  let colon = line.indexOf(":");
  while (colon >= 0 && line.substr(0, colon).split('"').length % 2 === 0)
    colon = line.indexOf(":", colon + 1);
  return colon;
}

/**
 * Reads vCards 2.1, 3.0 and 4.0 as they arrive, and reports each at its END. It holds one
 * property at a time, and nothing of those that it does not want, such as a photo.
 */
export class VCardReader implements ObjectSink {
  readonly synchronous = true;
  private readonly lines: LineSplitter;
  private line = 1;
  private atLineStart = true;
  /** The current line ends in "=". */
  private softBreak = false;
  /** The current property, once its colon has come, and its text before or after that. */
  private property?: Property;
  private text = "";
  private textLine = 1;
  private skipping = false;
  /** Lines without a colon are more of a photo. */
  private inBase64 = false;
  /** A 2.1 card may hold its owner's agent as a card inside. */
  private depth = 0;
  private card?: Card;
  private modern = false;
  private nameFromParts = "";
  private found = false;

  constructor(
    private readonly onCard: (card: Card) => void,
    private readonly options: VCardOptions = {},
  ) {
    this.lines = new LineSplitter({
      onText: (text) => this.takeText(text),
      onLineEnd: () => this.endLine(),
    });
  }

  /** Takes more of a file. Throws an error that names the line and the cause. */
  feed(bytes: Uint8Array): void {
    this.lines.feedBytes(bytes, 0, bytes.length);
  }

  /** Says that the file has ended. */
  finish(): void {
    this.lines.endOfFile();
    this.endProperty();
    if (this.depth) throw unreadable(this.line - 1, "the file ends before END:VCARD");
    if (!this.found) throw unreadable(1, "there is no card");
  }

  write(body: PrivateInputStream): void {
    this.lines.feedBytes(body.bytes, body.start, body.end);
    body.drain();
  }

  commit(done: Done): void {
    this.finish();
    done();
  }

  private takeText(text: string): void {
    if (this.atLineStart) {
      const folded = text.charAt(0) === " " || text.charAt(0) === "\t";
      if (this.softBreak) this.text = this.text.slice(0, -1);
      else if (!folded) this.endProperty();
      // In 2.1 the white space of a fold is part of the value.
      else if (this.modern || !this.property) text = text.substr(1);
    }
    this.atLineStart = false;
    if (!this.skipping) this.text += text;
    if (!this.property && !this.skipping) this.findHead();
    if (this.text.length > MAX_LINE) {
      if (this.property || !this.inBase64)
        throw unreadable(this.textLine, `it is longer than ${MAX_LINE} bytes`);
      this.skipping = true;
      this.text = "";
    }
    const quoted = !!this.property && this.property.encoding === QUOTED_PRINTABLE;
    this.softBreak = quoted && text.substr(-1) === "=";
  }

  private findHead(): void {
    const colon = colonIn(this.text);
    if (colon < 0) return;
    // Files that were joined keep their byte-order marks.
    const property = (this.property = parseHead(
      this.text.substr(0, colon).replace("\xef\xbb\xbf", ""),
      this.textLine,
    ));
    this.inBase64 = isBase64(property);
    this.skipping = WANTED.indexOf(property.name) < 0;
    this.text = this.skipping ? "" : this.text.substr(colon + 1);
  }

  private endLine(): void {
    // An empty line ends a value even after "=".
    if (this.atLineStart && this.softBreak) {
      this.text = this.text.slice(0, -1);
      this.softBreak = false;
    }
    this.atLineStart = true;
    this.line++;
  }

  private endProperty(): void {
    const { property, text, skipping, textLine } = this;
    this.property = undefined;
    this.text = "";
    this.textLine = this.line;
    this.skipping = false;
    if (!property && !text.replace(PADDING, "")) return;
    if (!this.depth && !(property && property.name === "BEGIN"))
      throw unreadable(textLine, "BEGIN:VCARD was expected");
    if (!property && !this.inBase64) throw unreadable(textLine, "it has no colon");
    if (property && !skipping) this.takeProperty(property, text);
  }

  private takeProperty(property: Property, raw: string): void {
    const { name, line } = property;
    if (name === "BEGIN" || name === "END") {
      const kind = raw.replace(PADDING, "").toUpperCase();
      if (kind !== "VCARD") throw unreadable(line, `${name}:VCARD was expected`);
      return name === "BEGIN" ? this.beginCard() : this.endCard();
    }
    if (this.depth > 1) return;
    const fields = fieldsOf(
      decodeValue(property, raw, this.lines.unicode, this.options.charset),
      this.modern,
    );
    const value = fields.join(";").trim();
    const card = this.card!;
    if (name === "VERSION") {
      if (["2.1", "3.0", "4.0"].indexOf(value) < 0)
        throw unreadable(line, "the version is not 2.1, 3.0 or 4.0");
      this.modern = value !== "2.1";
    }
    if (name === "FN") card.name = card.name || value;
    // Family, given, middle, prefix, suffix.
    if (name === "N")
      this.nameFromParts = [3, 1, 2, 0, 4]
        .map((index) => (fields[index] || "").trim())
        .filter((part) => !!part)
        .join(" ");
    if (name === "TEL") this.add(card.phones, property, value.replace(/^tel:/i, ""));
    if (name === "EMAIL") this.add(card.emails, property, value);
  }

  private add(list: Contact[], { types, line }: Property, value: string): void {
    if (list.length >= MAX_CONTACTS)
      throw unreadable(line, `a card has over ${MAX_CONTACTS} of these`);
    if (value) list.push({ value, types });
  }

  private beginCard(): void {
    if (this.depth++) return;
    this.card = { name: "", phones: [], emails: [] };
    this.nameFromParts = "";
    this.modern = false;
  }

  private endCard(): void {
    if (--this.depth) return;
    const card = this.card!;
    card.name = card.name || this.nameFromParts;
    this.card = undefined;
    this.found = true;
    this.onCard(card);
  }
}
