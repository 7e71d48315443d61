// Reads JavaScript as a runtime does: Kaluma strictly, and Espruino with an eye closed.

import { getLineInfo, Options, Parser, Program } from "acorn";
import { BoardName } from "../boards";

export interface Slip {
  at: number;
  message: string;
}

export interface Parsed {
  program: Program;
  /** What is not standard JavaScript, but does not stop Espruino. */
  slips: Slip[];
}

/** Acorn's error, whose message ends in the place. */
export type ParseError = SyntaxError & { pos: number };

/** What an acorn plugin builds on. */
interface Inside {
  lastTokEnd: number;
  options: { onInsertedSemicolon?(at: number): void };
  type: { label: string };
  parse(): Program;
  semicolon(): void;
  canInsertSemicolon(): boolean;
}

const Base = Parser as unknown as new (options: Options, code: string) => Inside;

class EspruinoParser extends Base {
  readonly slips: Slip[] = [];

  raiseRecoverable(at: number, message: string): void {
    this.slips.push({ at, message });
  }

  override semicolon(): void {
    if (this.type.label === ";" || this.canInsertSemicolon()) return super.semicolon();
    this.slips.push({ at: this.lastTokEnd, message: "A semicolon is missing" });
    this.options.onInsertedSemicolon?.(this.lastTokEnd);
  }
}

class StrictParser extends Base {
  readonly strict = true;
}

function parseAs(code: string, board: BoardName, options: Options): Parsed {
  if (board === "kaluma") return { program: new StrictParser(options, code).parse(), slips: [] };
  const parser = new EspruinoParser(options, code);
  return { program: parser.parse(), slips: parser.slips };
}

/** Parses a script or, if it has imports or exports, a module. */
export function parseFor(code: string, board: BoardName, more: Partial<Options> = {}): Parsed {
  const options: Options = {
    ecmaVersion: "latest",
    ranges: true,
    allowReturnOutsideFunction: true,
    ...more,
  };
  try {
    return parseAs(code, board, options);
  } catch (error) {
    if (!/sourceType: module/.test((error as Error).message)) throw error;
    return parseAs(code, board, { ...options, sourceType: "module" });
  }
}

/** Lines and columns count from 1. */
export function positionOf(code: string, at: number): { line: number; column: number } {
  const { line, column } = getLineInfo(code, at);
  return { line, column: column + 1 };
}
