import { characterStart, find, trimBytes } from "../byteText";
import { END_OF_TEXT } from "./message";

const enum Sign {
  LineFeed = 10,
  Return = 13,
  Slash = 47,
}

/** A line end, and all of END_OF_TEXT but its last byte. */
const HELD_BACK = 8;
/** Enough to see the line behind END_OF_TEXT. */
const LOOKAHEAD = 16;

/** The bytes between BEGIN:MSG and END:MSG. Phones do not agree on LENGTH, so it is not used. */
export class TextBlock {
  private held = "";
  /** Nothing has been passed on yet. */
  private untouched = true;

  /** @param onBytes gets whole characters of UTF-8 */
  constructor(private readonly onBytes: (bytes: string) => void) {}

  /** Returns the bytes behind the block, once it has ended. */
  add(bytes: string): string | undefined {
    this.held += bytes;
    for (let at; (at = find(this.held, END_OF_TEXT)) >= 0;) {
      const { held } = this;
      const end = at + END_OF_TEXT.length;
      const before = at ? held.charCodeAt(at - 1) : this.untouched ? Sign.LineFeed : 0;
      if (before === Sign.Slash) {
        this.pass(at - 1);
        this.held = held.substr(at);
        this.pass(END_OF_TEXT.length);
        continue;
      }
      if (before === Sign.LineFeed) {
        if (held.length < end + LOOKAHEAD) return undefined;
        // Not every phone puts the slash in, so the line behind must agree.
        const next = trimBytes(held.substr(end, LOOKAHEAD)).substr(0, 9);
        if (next === "END:BBODY" || next === "BEGIN:MSG") {
          this.pass(at > 1 && held.charCodeAt(at - 2) === Sign.Return ? at - 2 : at - 1);
          return held.substr(end);
        }
      }
      this.pass(end);
    }
    this.pass(characterStart(this.held, this.held.length - HELD_BACK));
    return undefined;
  }

  private pass(count: number): void {
    if (count <= 0) return;
    const bytes = this.held.substr(0, count);
    this.held = this.held.substr(count);
    this.untouched = false;
    this.onBytes(bytes);
  }
}
