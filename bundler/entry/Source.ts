import { isUtf8 } from "node:buffer";
import { readFileSync } from "node:fs";
import { isAbsolute, relative } from "node:path";
import { Place, Traced } from "../syntax/Traced";

export const isTypeScript = (path: string): boolean => /\.[cm]?ts$/.test(path);

/** As editors take it. Stripping types moves the columns, so TypeScript has none. */
export const formatPlace = ({ file, line, column }: Place): string =>
  `${file}:${line}${isTypeScript(file) ? "" : `:${column}`}`;

/** One of the maker's files, as JavaScript with the lines of the original. */
export class Source {
  readonly name: string;
  readonly text: Traced;

  private constructor(
    readonly path: string,
    readonly code: string,
    /** Whether the file is not UTF-8, so that `code` has a character for each of its bytes. */
    readonly isBytes: boolean,
  ) {
    this.name = nameOf(path);
    this.text = Traced.ofFile(code, this.name);
  }

  /** @param isEntry keeps the bytes of an encoding such as Latin-1. In other files they become escapes */
  static async read(path: string, isEntry = false): Promise<Source> {
    const file = readFileSync(path);
    if (file.includes(0)) {
      const hint = isEntry ? ". A backup must keep the name that flash gave it" : "";
      throw new Error(`${nameOf(path)} is not UTF-8 text: save it as UTF-8${hint}`);
    }
    // Decoding would put U+FFFD in the place of a byte such as Latin-1's degree sign.
    const isBytes = !isUtf8(file);
    let code = file.toString(isBytes ? "latin1" : "utf8").replace(/^\uFEFF?(#!.*)?/, "");
    if (isBytes && !isEntry) code = code.replace(/\\\\|\\?[\x80-\xff]/g, escaped);
    if (isTypeScript(path)) code = (await import("./typescript")).stripTypes(code, nameOf(path));
    return new Source(path, code, isBytes && isEntry);
  }

  lineOf(at: number): number {
    return this.text.placeAt(at)?.line ?? 1;
  }

  placeOf(at: number): string {
    return formatPlace(this.text.placeAt(at) ?? { file: this.name, line: 1, column: 1 });
  }
}

const escaped = (found: string): string =>
  found === "\\\\" ? found : "\\x" + found.charCodeAt(found.length - 1).toString(16);

export function nameOf(path: string): string {
  const near = relative("", path);
  return near.startsWith("..") || isAbsolute(near) ? path : near;
}
