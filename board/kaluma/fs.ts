// Kaluma's file system, with OBEX's codes for its errors.

import { obexError } from "../../src/io/error";
import { Entry } from "../../src/stores/ObjectStore";
import { Code } from "../../src/protocol/codes";

export const fs = require<KalumaFs>("fs");

const ERRNO_CODES: Record<number, Code> = {
  2: Code.NotFound,
  17: Code.Conflict,
  28: Code.StoreFull,
  36: Code.NameTooLong,
  39: Code.PreconditionFailed,
};

export function translated(error: unknown): unknown {
  const code = ERRNO_CODES[-(error as KalumaError).errno!];
  return code ? obexError(code, (error as Error).message) : error;
}

export function attempt<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw translated(error);
  }
}

/** Ask this before opening a file, because a failed open() leaks a handle. */
export function entryAt(path: string): Entry | undefined {
  try {
    const { type, size } = fs.stat(path);
    return { size, folder: type === 2 };
  } catch (error) {
    // Any other failure must not pass for a free name.
    if ((error as KalumaError).errno === -2) return undefined;
    throw translated(error);
  }
}
