import { tokenizer } from "acorn";
import { OPEN_CONSOLE } from "../consoleGuard";

/** `E.setPassword` is not among them: by itself, in a stored program, it locks nothing. */
const GUARDS = ["lockConsole", "setSecurity", "setConsole"];

/** Its names and strings, and so not its comments. */
function wordsOf(code: string): Set<unknown> {
  const words = new Set<unknown>();
  try {
    for (const token of tokenizer(code, { ecmaVersion: "latest" }))
      words.add((token as { value?: unknown }).value);
  } catch {
    // What follows a sign that JavaScript does not have is left unread.
  }
  return words;
}

/** What to say of a program that asks for a password beside a console which it never guards. */
export function openConsoleIn(code: string): string | undefined {
  const words = wordsOf(code);
  const isOpen =
    words.has("gatt") && words.has("passwordServer") && !GUARDS.some((name) => words.has(name));
  const how = "call E.setPassword() and E.lockConsole(), or give NRF.setSecurity() a passkey";
  return isOpen ? `${OPEN_CONSOLE}: ${how}` : undefined;
}
