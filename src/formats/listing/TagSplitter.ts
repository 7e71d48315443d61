import { find } from "../byteText";
import { UNESCAPED, unreadable } from "./errors";

const MAX_TAG = 4096;

const enum Sign {
  Space = 32,
  Bang = 33,
  Quote = 34,
  Apostrophe = 39,
  Less = 60,
  Equals = 61,
  Greater = 62,
  Bracket = 91,
}

const enum Place {
  Text,
  /** Text that has had a quote. */
  QuotedText,
  /** Just after "<". */
  Opening,
  Element,
  /** "<!": a DOCTYPE, or what stands in one. */
  Declaration,
  /** A comment or CDATA. */
  Ignored,
}

/** Finds the tags of XML that comes in pieces. It looks at each character once, and holds one tag. */
export class TagSplitter {
  /** Nothing but white space and NULs has come. */
  blank = true;
  private text = "";
  private at = 0;
  private place = Place.Text;
  private quote = 0;
  /** The last sign that was not white space. */
  private previous = 0;
  /** What ends the ignored part. */
  private closer = "";

  /** @param title what an error calls the document */
  constructor(private readonly title: string) {}

  add(text: string): void {
    this.text += text;
  }

  /** Gives back what has not been looked at. */
  takeRest(): string {
    const { text } = this;
    this.text = "";
    return text;
  }

  /** What stands between the next "<" and its ">", or undefined until more has been added. */
  next(): string | undefined {
    while (this.at < this.text.length) {
      if (this.place === Place.Ignored) {
        if (!this.skipIgnored()) return undefined;
      } else if (this.place < Place.Opening) this.skipText();
      else {
        const tag = this.scanTag();
        if (tag) return tag;
      }
    }
    return undefined;
  }

  private moveOn(count: number, place: Place): void {
    this.text = this.text.substr(count);
    this.at = 0;
    this.place = place;
  }

  private skipText(): void {
    const { text } = this;
    let { place } = this;
    let at = 0;
    while (at < text.length && place !== Place.Opening) {
      const sign = text.charCodeAt(at++);
      if (sign > Sign.Space) this.blank = false;
      if (sign === Sign.Less) place = Place.Opening;
      else if (sign === Sign.Quote || sign === Sign.Apostrophe) place = Place.QuotedText;
      // This is the end of a tag that a name with '">' in it has cut short.
      else if (sign === Sign.Greater && place === Place.QuotedText)
        throw unreadable(this.title, UNESCAPED);
    }
    this.moveOn(at, place);
  }

  private skipIgnored(): boolean {
    const end = find(this.text, this.closer);
    if (end < 0) this.moveOn(Math.max(this.text.length - 2, 0), Place.Ignored);
    else this.moveOn(end + 3, Place.Text);
    return end >= 0;
  }

  private scanTag(): string | undefined {
    const { text } = this;
    if (this.place === Place.Opening)
      this.place = text.charCodeAt(0) === Sign.Bang ? Place.Declaration : Place.Element;
    const declaring = this.place === Place.Declaration;
    for (let at = this.at; at < text.length; at++) {
      if (at > MAX_TAG)
        throw unreadable(this.title, "has a tag that is too long, or a quote without its end");
      const sign = text.charCodeAt(at);
      if (declaring && at < 3 && (text.substr(0, at + 1) === "!--" || sign === Sign.Bracket)) {
        this.closer = sign === Sign.Bracket ? "]]>" : "-->";
        this.moveOn(at + 1, Place.Ignored);
        return undefined;
      }
      if (this.quote) {
        if (sign === this.quote) this.quote = 0;
      } else if (sign === Sign.Quote || sign === Sign.Apostrophe) {
        // Elsewhere it is part of a name that was not escaped.
        if (declaring || this.previous === Sign.Equals) this.quote = sign;
      } else if (sign === Sign.Greater || (declaring && sign === Sign.Bracket)) {
        // A DOCTYPE ends at its "[": what it declares inside is then passed over like itself.
        this.moveOn(at + 1, Place.Text);
        this.previous = 0;
        return declaring ? undefined : text.substr(0, at);
      }
      if (sign > Sign.Space) this.previous = sign;
    }
    this.at = text.length;
    return undefined;
  }
}
