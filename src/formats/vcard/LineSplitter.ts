import { decodeUtf16, toUtf8 } from "../../protocol/text";
import { markOf, unicodeOf } from "../byteText";
import { isWanted, nameIn } from "./head";

/** Stands for the middle of a line that was too long to keep. No line has it otherwise. */
export const GAP = "\n";
/** The most bytes of a wanted value. */
export const MAX_VALUE = 1024;
/** Room for what stands before the colon. */
const MAX_HEAD = 256;
/** The end of a line is kept, for its soft break. */
const TAIL = 4;

export interface Line {
  text: string;
  /** More than one if empty lines follow. */
  ends: number;
}

/** Turns a file into lines of bytes, whatever its line ends. UTF-16 becomes UTF-8. */
export class LineSplitter {
  /** The form of Unicode that the file's first bytes show, if any. */
  unicode?: string;
  private begun = false;
  /** Bytes that cannot be understood before more have come. */
  private held = "";
  private line = "";
  private returns = 0;

  /** The lines that these bytes complete. With `last`, the file ends. */
  split(bytes: string, last?: boolean): Line[] {
    const lines: Line[] = [];
    this.held += bytes;
    if (!this.begun && !last && this.held.length < 3) return lines;
    const rows = this.decodeHeld().split("\n");
    for (let row = 0; row < rows.length; row++) {
      // Any number of CRs before an LF belong to it. Each other CR is a line end of its own.
      if (row) this.endLine(lines, 1);
      const parts = rows[row].split("\r");
      for (let index = 0; index < parts.length; index++) {
        if (index) this.returns++;
        if (!parts[index]) continue;
        if (this.returns) this.endLine(lines, this.returns);
        this.append(parts[index]);
      }
    }
    if (last) this.endLine(lines, 1);
    return lines;
  }

  private endLine(lines: Line[], ends: number): void {
    lines.push({ text: this.line, ends });
    this.line = "";
    this.returns = 0;
  }

  private append(part: string): void {
    const line = (this.line += part);
    if (line.length <= MAX_HEAD + TAIL + 1) return;
    const head = line.substr(0, MAX_HEAD);
    const unwanted = head.indexOf(":") >= 0 && !isWanted(nameIn(head));
    const limit = unwanted ? MAX_HEAD : MAX_HEAD + MAX_VALUE;
    if (line.length > limit + TAIL + 1)
      this.line = line.substr(0, limit) + GAP + line.substr(-TAIL);
  }

  private decodeHeld(): string {
    let { held } = this;
    if (!this.begun) {
      this.begun = true;
      this.unicode = unicodeOf(held);
      held = held.substr(markOf(held).length);
    }
    this.held = "";
    if (!this.unicode || this.unicode === "utf-8") return held;
    const swap = this.unicode === "utf-16le" ? 1 : 0;
    let length = held.length & ~1;
    const units = new Uint8Array(length);
    for (let at = 0; at < length; at++) units[at ^ swap] = held.charCodeAt(at);
    // The first half of a surrogate pair waits for the second.
    if (length && units[length - 2] >> 2 === 0x36) length -= 2;
    this.held = held.substr(length);
    return toUtf8(decodeUtf16(units, 0, length));
  }
}
