import { tokenise } from "./tokens";

/** Code as it goes into Espruino's Storage. It takes and gives byte strings. */
export function asStored(code: string): string {
  try {
    // Storage cannot hold an empty file.
    return tokenise(code) || " ";
  } catch {
    // It was forced past the check, and only Espruino may be able to read it.
    return code;
  }
}
