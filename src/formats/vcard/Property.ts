import { consistsOf, trimBytes } from "../byteText";
import {
  Head,
  indexOutsideQuotes,
  isBase64,
  isWanted,
  nameIn,
  parseHead,
  QUOTED_PRINTABLE,
} from "./head";
import { GAP, MAX_VALUE } from "./LineSplitter";

/** Enough for the time of a call, and to tell "BEGIN:VCARD" from what only starts so. */
const GLIMPSE = 21;

/** One property, joined from its lines. Of one that is not wanted, only the start is kept. */
export class Property {
  /** Once its colon has come. */
  head?: Head;
  /** The bytes after the colon or, until then, all of them. */
  text = "";
  tooLong = false;
  /** An indent was dropped that may have been a space. */
  guessed = false;
  /** The last line ended in quoted-printable's "=". */
  private softBreak = false;

  constructor(readonly line: number) {}

  /** Takes the next line of the file, and returns false if that begins another property. */
  extend(line: string, modern: boolean): boolean {
    const { head } = this;
    const first = line.charAt(0);
    const indented = first === " " || first === "\t";
    if (this.softBreak) {
      if (!indented && this.isCutShortBy(line)) return false;
      this.add(indented ? this.withoutIndent(line) : line);
    } else if (indented) {
      // In 2.1 the white space of a fold is part of the value.
      if (modern || !head) line = line.substr(1);
      else if (head.encoding === QUOTED_PRINTABLE && this.isInEscape()) line = trimBytes(line);
      this.add(line);
    } else if (head && head.encoding === QUOTED_PRINTABLE && (first === "=" || first === ";")) {
      // No property begins so: the soft break has been left out.
      this.add(line);
    } else if (head && isBase64(head) && line.indexOf(":") < 0 && line.indexOf(";") < 0) {
      this.add(line);
    } else return !line;
    return true;
  }

  add(line: string): void {
    if (!this.tooLong) this.text += line;
    const colon = this.head || this.tooLong ? -1 : indexOutsideQuotes(this.text, ":", 0);
    if (colon >= 0) {
      this.head = parseHead(this.text.substr(0, colon));
      this.text = this.text.substr(colon + 1);
    }
    const { head, text } = this;
    this.softBreak =
      !!head && head.encoding === QUOTED_PRINTABLE && trimBytes(line).substr(-1) === "=";
    if (this.softBreak) this.text = text.substr(0, text.lastIndexOf("="));
    if (head && !isWanted(head.name)) this.text = this.text.substr(0, GLIMPSE);
    else if (text.length > MAX_VALUE || text.indexOf(GAP) >= 0) {
      // Padding after the last card is no fault, however long.
      this.tooLong = !!trimBytes(text);
      this.text = text.substr(0, GLIMPSE);
    }
  }

  /** Some writers end a value in "=", with no empty line behind it. */
  private isCutShortBy(line: string): boolean {
    if (line.indexOf(":") < 0) return false;
    const name = nameIn(line);
    if (name === "END" || name === "BEGIN") return true;
    // A note may go on with anything, but a name or a number has no such start.
    return isWanted(this.head!.name) && consistsOf(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-");
  }

  private isInEscape(): boolean {
    return this.text.substr(-2).indexOf("=") >= 0;
  }

  // By the rules it is a space in the text, but some writers indent every line that goes on.
  private withoutIndent(line: string): string {
    const next = line.charCodeAt(1);
    const inEscape = this.isInEscape();
    if (!inEscape && next >= 0x41 && next <= 0x5a) return line;
    this.guessed = this.guessed || (!inEscape && next >= 0x61);
    return line.substr(1);
  }
}
