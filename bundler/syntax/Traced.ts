/** Lines and columns count from 1. */
export interface Place {
  file: string;
  line: number;
  column: number;
}

/** Replaces a range. A plain text takes the place of what stood there. */
export interface Edit {
  start: number;
  end: number;
  text: string | Traced;
}

/** A text, and the offset of what it stands for. */
export type Piece = [text: string, from: number];

export const spell = (pieces: Piece[]): string => pieces.map(([text]) => text).join("");

/** Code that knows where each of its characters came from, however it is rewritten. */
export class Traced {
  constructor(
    readonly code: string,
    readonly places: (Place | undefined)[],
  ) {}

  static ofFile(code: string, file: string): Traced {
    const places: Place[] = [];
    let [line, lineStart] = [1, 0];
    for (const { 0: word, index } of code.matchAll(/[\w$]+|[^]/g)) {
      const place = { file, line, column: index - lineStart + 1 };
      while (places.length < index + word.length) places.push(place);
      if (word === "\n") [line, lineStart] = [line + 1, index + 1];
    }
    return new Traced(code, places);
  }

  /** Code that is all of one place, or of none. */
  static at(code: string, place?: Place): Traced {
    return new Traced(code, Array(code.length).fill(place));
  }

  static join(parts: (string | Traced)[]): Traced {
    const places = [];
    let code = "";
    for (const part of parts) {
      const traced = typeof part === "string" ? Traced.at(part) : part;
      code += traced.code;
      for (const place of traced.places) places.push(place);
    }
    return new Traced(code, places);
  }

  /** The end of the code has the place of its last character. */
  placeAt(at: number): Place | undefined {
    return this.places[Math.min(at, this.code.length - 1)];
  }

  slice(start: number, end?: number): Traced {
    return new Traced(this.code.slice(start, end), this.places.slice(start, end));
  }

  /** The range from `from` to `to`, with the edits that lie in it. One inside another is lost. */
  edit(edits: Edit[], from = 0, to = this.code.length): Traced {
    const parts = [];
    for (const { start, end, text } of [...edits].sort(inOrder)) {
      if (start < from || end > to) continue;
      parts.push(this.slice(from, start));
      parts.push(typeof text === "string" ? Traced.at(text, this.places[start]) : text);
      from = end;
    }
    return Traced.join([...parts, this.slice(from, to)]);
  }

  replace(pattern: RegExp, replacement: (found: string) => string): Traced {
    return this.edit(
      [...this.code.matchAll(pattern)].map(({ 0: found, index: start }) => ({
        start,
        end: start + found.length,
        text: replacement(found),
      })),
    );
  }

  respell(pieces: Piece[]): Traced {
    const places = [];
    for (const [{ length }, from] of pieces)
      for (let count = 0; count < length; count++) places.push(this.places[from]);
    return new Traced(spell(pieces), places);
  }
}

/** What is inserted at an offset comes before what is replaced there, and the wider edit first. */
const inOrder = (one: Edit, other: Edit): number =>
  one.start - other.start ||
  +(one.end > one.start) - +(other.end > other.start) ||
  other.end - one.end;

/** An edit that leaves as many lines as there were. */
export function overwrite(code: string, { start, end }: Omit<Edit, "text">, text: string): Edit {
  return { start, end, text: text + code.slice(start, end).replace(/[^\r\n]/g, "") };
}

/** A name that `code` does not have, not even in a string. */
export function freshName(name: string, code: string): string {
  return code.includes(name) ? freshName(name + "_", code) : name;
}
