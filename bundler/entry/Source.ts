import { isUtf8 } from "node:buffer";
import { readFileSync } from "node:fs";
import { isAbsolute, relative } from "node:path";
import { positionOf } from "../syntax/parse";

export const isTypeScript = (path: string): boolean => /\.[cm]?ts$/.test(path);

/** One of the maker's files, as JavaScript with the lines of the original. */
export class Source {
  private constructor(
    readonly path: string,
    readonly code: string,
    /** Whether the file is not UTF-8, so that `code` has a character for each of its bytes. */
    readonly isBytes: boolean,
  ) {}

  /** @param anyBytes lets an encoding such as Latin-1 through */
  static async read(path: string, anyBytes = false): Promise<Source> {
    const file = readFileSync(path);
    // Decoding would put U+FFFD in the place of a byte such as Latin-1's degree sign.
    const isBytes = !isUtf8(file);
    if (file.includes(0) || (isBytes && !anyBytes)) {
      const hint = anyBytes ? ". A backup must keep the name that flash gave it" : "";
      throw new Error(`${nameOf(path)} is not UTF-8 text: save it as UTF-8${hint}`);
    }
    let code = file.toString(isBytes ? "latin1" : "utf8").replace(/^\uFEFF?(#!.*)?/, "");
    if (isTypeScript(path)) code = (await import("./typescript")).stripTypes(code, nameOf(path));
    return new Source(path, code, isBytes);
  }

  get name(): string {
    return nameOf(this.path);
  }

  lineOf(at: number): number {
    return positionOf(this.code, at).line;
  }

  /** As editors take it. Stripping types moves the columns, so TypeScript has none. */
  placeOf(at: number): string {
    const { line, column } = positionOf(this.code, at);
    return `${this.name}:${line}${isTypeScript(this.path) ? "" : `:${column}`}`;
  }
}

function nameOf(path: string): string {
  const near = relative("", path);
  return near.startsWith("..") || isAbsolute(near) ? path : near;
}
