// The console follows USB and Bluetooth connections and falls back to Serial1. On a port that
// carries OBEX it would eat the packets, so it is held elsewhere meanwhile.

import { isNordic } from "./chip";

/** A device's name, or null for a console that is off. */
export type Place = string | null;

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
