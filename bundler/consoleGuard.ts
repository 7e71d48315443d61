// Whoever has the console can read every file, and the password among them.

import type { Settings } from "./settings";

export const OPEN_CONSOLE = "An open console makes a password pointless";
export const SET_PASSKEY = "set a passkey on the watch, under Settings, Bluetooth";

/** Espruino takes 20 characters, and reads others as keys. */
export function isConsolePassword(text: string): boolean {
  return /^[ -~]{1,20}$/.test(text);
}

/**
 * What is wrong with these settings for a firmware that keeps the console.
 * @param how tells the user where to give the console's password
 */
export function consoleProblem(settings: Settings, how: string): string | false {
  const { password, consolePassword } = settings;
  if (consolePassword === undefined) return !!password && `${OPEN_CONSOLE}: ${how}`;
  return (
    !isConsolePassword(consolePassword) &&
    "A console's password has 1 to 20 characters, all of them plain ASCII"
  );
}
