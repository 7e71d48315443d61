import { ON_BOARD } from "../../io/quirks";
import { characterStart, trimBytes } from "../byteText";
import { fromCharset } from "../phoneText";
import { headerText } from "./mimeCoding";
import { MimeParts } from "./MimeParts";

const enum Place {
  /** Before the first line, which shows whether there are headers at all. */
  Start,
  Headers,
  Text,
  /** In an attachment, or between parts. */
  Elsewhere,
}

/** A longer line is taken in pieces. No boundary is that long. */
const PIECE = 120;
const MAX_HEADER = 512;
const MAX_LINE_ENDS = 64;
/** How the first header's name begins, up to a dash. "Note: …" is a text. */
const OPENERS = "date from to cc subject sender mime content message received return reply x";

/**
 * What a person would read in the MIME source of an MMS or an e-mail, as it arrives: its text
 * parts, and a line such as "<photo.jpg>" for each other part, as Android writes that itself.
 */
export class MimeText {
  subjectText = "";
  /** The address in From. */
  author = "";
  private place = Place.Start;
  private unsplit = "";
  private midLine = false;
  private header = "";
  /** The first headers as they came, until their end shows that they are headers. */
  private opening = "";
  /** Asked for no attachments, Android gives neither parts nor encodings. A board needs the room. */
  private readonly parts = ON_BOARD ? undefined : new MimeParts();
  /** Line ends that may be the last, or a character that may not be whole. */
  private kept = "";
  private hasText = false;

  constructor(private readonly onPiece: (text: string) => void) {}

  addSource(bytes: string): void {
    let rest = this.unsplit + bytes;
    for (;;) {
      let end = rest.indexOf("\n");
      const whole = end >= 0 && end <= PIECE + 2;
      if (!whole && rest.length <= PIECE + 2) break;
      if (!whole) {
        // Not inside an escape of quoted-printable.
        const escape = rest.substr(PIECE - 2, 2).indexOf("=");
        end = escape < 0 ? PIECE : PIECE - 2 + escape;
      }
      const crlf = whole && end > 0 && rest.charCodeAt(end - 1) === 13;
      this.takePiece(rest.substr(0, crlf ? end - 1 : end), whole ? "\n" : "");
      this.midLine = !whole;
      rest = rest.substr(whole ? end + 1 : end);
    }
    this.unsplit = rest;
  }

  endSource(): void {
    if (this.unsplit) this.addSource("\n");
    this.emit(this.opening + "\n");
  }

  /** @param end "\n" if the piece ends a line, or else "" */
  private takePiece(piece: string, end: string): void {
    const { parts } = this;
    if (this.place === Place.Start) {
      const name = piece.substr(0, piece.indexOf(":")).split("-")[0].toLowerCase();
      this.place = OPENERS.split(" ").indexOf(name) < 0 ? Place.Text : Place.Headers;
    }
    const boundary = parts && !this.midLine && parts.boundaryAt(piece);
    if (boundary) {
      if (this.kept.substr(-1) !== "\n") this.emit("\n");
      this.place = boundary === "opens" ? Place.Headers : Place.Elsewhere;
      this.header = "";
      parts.forgetHeaders();
    } else if (this.place === Place.Headers) this.takeHeaderPiece(piece, end);
    else if (this.place === Place.Text)
      this.emit(parts ? parts.decodePiece(piece, end) : piece + end);
  }

  private takeHeaderPiece(piece: string, end: string): void {
    const { parts } = this;
    const own = !parts || !parts.hasParts();
    if (own && this.opening.length < MAX_HEADER) this.opening += piece + end;
    const goesOn = this.midLine || piece.charAt(0) === " " || piece.charAt(0) === "\t";
    if (!goesOn) this.endHeader(own);
    this.header = (this.header + piece).substr(0, MAX_HEADER);
    if (goesOn || piece) return;
    const standIn = parts && parts.openPart(this.hasText);
    this.opening = "";
    this.place = standIn === undefined ? Place.Text : Place.Elsewhere;
    if (standIn) this.emit(standIn);
  }

  /** @param own it is the message's, and not a part's */
  private endHeader(own: boolean): void {
    const { parts } = this;
    const colon = this.header.indexOf(":");
    const name = this.header.substr(0, colon).toLowerCase();
    const value = trimBytes(this.header.substr(colon + 1));
    this.header = "";
    if (parts) parts.noteHeader(name, value);
    if (own && name === "subject")
      this.subjectText = parts ? headerText(value) : fromCharset(value);
    if (own && name === "from") this.author = fromCharset(value.split("<").pop()!.split(">")[0]);
  }

  /** Line ends become LF, and those around the whole text are dropped. */
  private emit(bytes: string): void {
    const all = this.kept + bytes;
    const endsLine = (at: number): boolean =>
      all.charCodeAt(at) === 10 || all.charCodeAt(at) === 13;
    let start = 0;
    let end = all.length;
    while (!this.hasText && start < end && endsLine(start)) start++;
    while (end > start && endsLine(end - 1)) end--;
    if (end > start && end === all.length && all.charCodeAt(end - 1) > 0x7f)
      end = Math.max(start, characterStart(all, end - 1));
    this.kept = all.substr(end, MAX_LINE_ENDS);
    if (end === start) return;
    this.hasText = true;
    const lines = all.substring(start, end).split("\n");
    const bare = lines.map((line) => (line.substr(-1) === "\r" ? line.slice(0, -1) : line));
    this.onPiece(fromCharset(bare.join("\n"), this.parts && this.parts.partCharset));
  }
}
