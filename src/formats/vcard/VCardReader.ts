import { Done } from "../../io/error";
import { PrivateInputStream } from "../../io/PrivateInputStream";
import { ObjectSink } from "../../session/IncomingBody";
import { find, lowerCase, pieceAt, STEP, trimBytes } from "../byteText";
import { Card, Contact, unreadable, VCardProblem } from "./card";
import { Head, isWanted, QUOTED_PRINTABLE } from "./head";
import { Line, LineSplitter, MAX_VALUE } from "./LineSplitter";
import { Property } from "./Property";
import { decodeBytes, fieldsOf, hasControls, joinName, trimText, unquote } from "./values";

export interface VCardOptions {
  /** The charset of bytes that are not UTF-8 and name none: "windows-1252" for old Windows files. */
  charset?: string;
  /**
   * Hears of each line that is passed over. Without it, `finish` throws for the first such line,
   * after all that can be read has been. It may throw, to stop at once.
   */
  onProblem?(problem: VCardProblem): void;
  /** @internal Gets each property of a card that is not wanted, with the start of its value. */
  onOther?(name: string, types: string[], start: string): void;
}

const MAX_CONTACTS = 32;
/** A file with no BEGIN in this many bytes is something else, and is not read to its end. */
const MAX_PREAMBLE = 16384;
/** How Samsung spells a label. */
const LABEL: Head = { name: "", types: [], encoding: QUOTED_PRINTABLE, charset: "utf-8" };
const NO_BEGIN = "BEGIN:VCARD was expected";

/**
 * Reads vCards 2.1, 3.0 and 4.0 as they arrive, and reports each at its END. It holds one
 * property at a time, and nothing of those that it does not want, such as a photo.
 */
export class VCardReader implements ObjectSink {
  readonly synchronous = true;
  private readonly lines = new LineSplitter();
  private line = 1;
  private property = new Property(1);
  /** How much more may come before the first BEGIN. */
  private patience = MAX_PREAMBLE;
  private card?: Card;
  private modern = false;
  private nameFromParts = "";
  /** A 2.1 card may hold its owner's agent as a card inside. */
  private afterAgent = false;
  private agents = 0;
  /** The lines since the last card have been reported. */
  private astray = false;
  private found = false;
  /** The first problem. Not as an Error, whose stack trace is dear on a board. */
  private firstLine = 1;
  private firstCause = "there is no card";
  private problems = 0;

  constructor(
    private readonly onCard: (card: Card) => void,
    private readonly options: VCardOptions = {},
  ) {}

  /** Takes more of a file. Throws if it is no vCard at all. */
  feed(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; at += STEP)
      this.takeLines(this.split(pieceAt(bytes, at, bytes.length)));
  }

  /** Says that the file has ended. Throws if it had no card, or a problem that nobody has heard of. */
  finish(): void {
    this.takeLines(this.lines.split("", true));
    this.takeProperty(this.property);
    this.property = new Property(this.line);
    // Its last line may be cut short, so the card is not reported.
    if (this.card) this.report(this.line - 1, "the file ends before END:VCARD");
    const { problems } = this;
    if (this.found && (!problems || this.options.onProblem)) return;
    const others = problems > 1 ? ` (and ${problems - 1} more)` : "";
    throw unreadable(this.firstLine, this.firstCause + others);
  }

  write(body: PrivateInputStream): void {
    // Not through feed(), which would cost a board a view and a level of its stack.
    for (let at = body.start; at < body.end; at += STEP)
      this.takeLines(this.split(pieceAt(body.bytes, at, body.end)));
    body.drain();
  }

  commit(done: Done): void {
    this.finish();
    done();
  }

  private split(bytes: string): Line[] {
    const { head } = this.property;
    if (this.patience < 0 && !(head && head.name === "BEGIN"))
      throw unreadable(this.firstLine, NO_BEGIN);
    this.patience -= bytes.length;
    return this.lines.split(bytes);
  }

  private takeLines(lines: Line[]): void {
    for (let index = 0; index < lines.length; index++) {
      const { text, ends } = lines[index];
      const { property } = this;
      if (!property.extend(text, this.modern)) {
        this.property = new Property(this.line);
        this.property.add(text);
      }
      if (ends > 1) this.property.extend("", this.modern);
      this.line += ends;
      if (property !== this.property) this.takeProperty(property);
    }
  }

  private report(line: number, cause: string): void {
    if (!this.problems++) {
      this.firstLine = line;
      this.firstCause = cause;
    }
    if (this.options.onProblem) this.options.onProblem(unreadable(line, cause));
  }

  private takeProperty(property: Property): void {
    const { head, line } = property;
    if (!head && !property.tooLong && !trimBytes(property.text)) return;
    const name = head ? head.name : "";
    const afterAgent = this.afterAgent;
    const agent =
      name === "AGENT" && this.card ? trimBytes(property.text).toUpperCase() : undefined;
    this.afterAgent = agent === "";
    if (agent === "BEGIN:VCARD") this.agents++;
    if ((name === "BEGIN" || name === "END") && this.takeFrame(property, afterAgent)) return;
    if (this.agents || this.astray) return;
    this.astray = !this.card;
    if (this.astray) return this.report(line, NO_BEGIN);
    if (property.tooLong) return this.report(line, `it is longer than ${MAX_VALUE} bytes`);
    if (!head) return this.report(line, "it has no colon");
    if (name === "BEGIN" || name === "END") return this.report(line, `${name}:VCARD was expected`);
    if (!isWanted(name))
      return this.options.onOther && this.options.onOther(name, head.types, property.text);
    const text = this.decode(property.text, head, line);
    if (text === undefined) return;
    // Here and not inside takeValue(): each level of calls and blocks costs Espruino's C stack.
    const types = this.typesOf(head, line);
    this.takeValue(property, name, fieldsOf(text, this.modern), types);
  }

  /** Returns false if this neither begins nor ends a card. */
  private takeFrame({ head, text, line }: Property, afterAgent: boolean): boolean {
    const kind = trimBytes(text).toUpperCase();
    const ends = head!.name === "END";
    if (kind.substr(0, 5) !== "VCARD" || (ends && !this.card)) return false;
    if (ends ? this.agents : afterAgent) {
      this.agents += ends ? -1 : 1;
      return true;
    }
    if (!ends && this.card) this.report(line, "END:VCARD was expected");
    const { card } = this;
    if (card) card.name = card.name || this.nameFromParts;
    // Files that were joined may have no line end between them.
    const begins = !ends || find(kind, "BEGIN:VCARD") > 0;
    this.card = begins ? { name: "", phones: [], emails: [] } : undefined;
    this.nameFromParts = "";
    this.modern = this.astray = false;
    this.agents = 0;
    this.patience = Infinity;
    this.found = this.found || !!card;
    if (card) this.onCard(card);
    return true;
  }

  /** Undefined, after a report, if the bytes cannot be read. */
  private decode(bytes: string, head: Head, line: number): string | undefined {
    const { encoding } = head;
    const quoted = encoding === QUOTED_PRINTABLE;
    const file = { unicode: this.lines.unicode, fallback: this.options.charset };
    let cause = `${head.name} has an encoding that is not supported`;
    if (!encoding || quoted || encoding === "8bit" || encoding === "7bit") {
      try {
        const text = decodeBytes(quoted ? unquote(bytes) : bytes, file, head.charset, quoted);
        if (!hasControls(text)) return text;
        cause = "it has control characters";
      } catch (error) {
        cause = (error as Error).message;
      }
    }
    this.report(line, cause);
    return undefined;
  }

  private takeValue(
    { line, guessed }: Property,
    name: string,
    fields: string[],
    types: string[],
  ): void {
    const card = this.card!;
    let value = trimText(fields.join(";"));
    // Nothing is lost, so this alone does not make `finish` throw.
    if (guessed && this.options.onProblem)
      this.options.onProblem(unreadable(line, "an indent was dropped that may be a space"));
    if (name === "VERSION") {
      if (["2.1", "3.0", "4.0"].indexOf(value) < 0)
        this.report(line, "the version is not 2.1, 3.0 or 4.0");
      this.modern = parseFloat(value) >= 3;
    } else if (name === "FN") card.name = card.name || value;
    else if (name === "N") this.nameFromParts = joinName(fields);
    else if (value) {
      if (name === "TEL" && value.substr(0, 4).toLowerCase() === "tel:") value = value.substr(4);
      const list: Contact[] = name === "TEL" ? card.phones : card.emails;
      if (list.length < MAX_CONTACTS) list.push({ value, types });
      else this.report(line, `a card has over ${MAX_CONTACTS} of these`);
    }
  }

  private typesOf({ name, types, label, charset }: Head, line: number): string[] {
    const all = label ? types.concat(label) : types;
    const result: string[] = [];
    for (let index = 0; index < all.length; index++) {
      const own: Head = index < types.length ? { name, types, charset } : LABEL;
      const text = this.decode(all[index], own, line);
      const type = text && trimText(lowerCase(text));
      if (type) result.push(type);
    }
    return result;
  }
}
