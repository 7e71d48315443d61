// The console follows USB and Bluetooth connections and falls back to Serial1. On a port that
// carries OBEX it would eat the packets, so it is held elsewhere meanwhile.

import { demand } from "../../src/io/error";
import { isNordic } from "./chip";

/** What a full transmit queue takes at the console's 9600 baud. */
const DRAIN_SECONDS = 0.15;

/** A device's name, or null for a console that is off. */
type Place = string | null;

/** Whether a session, or the maker's program, listens there. */
export function isHeard(place: Place): boolean {
  const port = place && (global[place] as EspruinoSerial | undefined);
  const listeners = port && port["#ondata"];
  return !!listeners && (typeof listeners === "function" || listeners.some(Boolean));
}

function hasPeer(): boolean {
  return isNordic() ? NRF.getSecurityStatus().connected : E.getConsole() === "Bluetooth";
}

/** Espruino does not say. But a free console is on Bluetooth just while a peer is connected. */
function seemsForced(place: Place): boolean {
  // With USB, Bluetooth may also be what it falls back to.
  if (place === "Bluetooth") return !hasPeer() && !global.USB;
  return !place || hasPeer();
}

/** The console falls back to Serial1. A Jolt.js's does not, and is best left free to move. */
export function drawsConsole(serial: EspruinoSerial): boolean {
  return serial === Serial1 && process.env.BOARD !== "JOLTJS";
}

/** An nRF52's UART never sends again if it is set up, or turned off, in the middle of a byte. */
export function letConsoleFinish(): void {
  for (const end = getTime() + DRAIN_SECONDS; getTime() < end;);
}

/** Holds the console where it is, unless it is only waiting there. With nowhere free to go, it is off. */
export function keepConsoleOff(serial: EspruinoSerial, isTaken?: (place: Place) => boolean): void {
  if (!drawsConsole(serial)) return;
  const current = E.getConsole();
  const waits = current === "Serial1" || current === "Limbo" || current === "Terminal";
  const home = !waits ? current : global.USB ? "USB" : isNordic() ? "Bluetooth" : current;
  demand(home !== "Serial1", "Serial1 is the only console");
  E.setConsole(isTaken && isTaken(home) ? null : home, { force: true });
  if (current === "Serial1") letConsoleFinish();
}

/** Forced, or the next connection takes the console back. */
export function holdConsoleOnWire(hasButton: boolean): void {
  const current = E.getConsole();
  const homeless = current === "Bluetooth" || current === "Limbo";
  const wired = !homeless ? current : global.USB ? "USB" : hasButton ? null : "Serial1";
  E.setConsole(isHeard(wired) ? null : wired, { force: true });
}

/** Where the console was found, and where it is held. */
export interface ConsoleLoan {
  readonly found: Place;
  readonly forced: boolean;
  readonly held: Place;
}

/** Calls `hold`, which forces the console somewhere. */
export function borrowConsole(hold: () => void): ConsoleLoan {
  const current = E.getConsole();
  // For a second after power-on, a board with USB has its console in "Limbo", which is no device.
  const found = current === "Limbo" ? "USB" : current;
  const forced = /*@__PURE__*/ seemsForced(found);
  hold();
  const held = /*@__PURE__*/ E.getConsole();
  return { found, forced, held };
}

/** Puts the console back as it was. */
export function returnConsole({ found, forced, held }: ConsoleLoan): void {
  // If it has moved since, and not to make way for a uart(), the program wants it there.
  if (E.getConsole() !== held && !(held === "Serial1" && isHeard(held))) return;
  const home = !forced && isNordic() && (hasPeer() || isHeard(found)) ? "Bluetooth" : found;
  if (isHeard(home)) return;
  E.setConsole(home, { force: forced || isHeard("Serial1") || isHeard("Bluetooth") });
}
