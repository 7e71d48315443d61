// What a board has left once its new program runs.

import type { FirmwareUse } from "../../bundler/program";
import { EspruinoConsole, STORAGE } from "./EspruinoConsole";
import { Terminal } from "./Terminal";

export interface Room {
  left: number;
  total: number;
}

export interface Flashed {
  /** The bytes that were written. */
  size: number;
  /** In bytes: Espruino's Storage, or the flash that Kaluma keeps for a program. */
  storage: Room;
  /** Absent if the board could not be asked. */
  ram?: Room & { unit: "JsVars" | "bytes" };
  /** The library's modules that were taken off the board. */
  removed: string[];
}

/** Erased files count as room, since Espruino compacts Storage when it must. */
export async function espruinoStorage(board: EspruinoConsole): Promise<Room> {
  const stats = await board.ask<{ totalBytes: number; fileBytes: number }>(`${STORAGE}.getStats()`);
  return { left: stats.totalBytes - stats.fileBytes, total: stats.totalBytes };
}

function mayTake(device: string, code: string, firmware?: FirmwareUse): boolean {
  if (firmware?.link === "gatt") return false;
  if (firmware)
    return device === (firmware.link === "ble" ? "Bluetooth" : (firmware.uart ?? "Serial1"));
  // In quotes it only names a place for the console.
  return /^(Serial|Bluetooth)/.test(device) && new RegExp(`[^"'\\w]${device}\\b`).test(` ${code}`);
}

/**
 * Asks nothing where the program may have taken the console's line: it would get the question as data.
 * @param device where the console was before the program started
 */
export async function espruinoRam(
  board: EspruinoConsole,
  device: string,
  code: string,
  firmware?: FirmwareUse,
): Promise<Flashed["ram"]> {
  if (mayTake(device, code, firmware)) return undefined;
  const memory = await board
    .askOnce<{ free: number; total: number }>("process.memory()", 2000)
    .catch(() => undefined);
  return memory?.total ? { left: memory.free, total: memory.total, unit: "JsVars" } : undefined;
}

export async function kalumaRam(terminal: Terminal): Promise<Flashed["ram"]> {
  terminal.send("\r.mem\r");
  const [, total, used] =
    (await terminal.watchFor(/total: (\d+), occupied: (\d+),|not enabled/, 2000)) ?? [];
  return total ? { left: +total - +used, total: +total, unit: "bytes" } : undefined;
}

const share = ({ left, total }: Room): string =>
  `${left.toLocaleString("en")} of ${total.toLocaleString("en")}`;

export function describeRoom({ storage, ram }: Flashed): string {
  const memory = ram ? `${share(ram)} ${ram.unit} of RAM` : "RAM that its console cannot tell now";
  return `left on the board: ${share(storage)} bytes of Storage, and ${memory}`;
}
