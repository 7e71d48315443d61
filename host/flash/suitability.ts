// Why an Espruino board cannot take an upload, found out before anything on it is changed.

import { usualPins } from "../../board/espruino/pins";
import { OPEN_CONSOLE, SET_PASSKEY } from "../../bundler/consoleGuard";
import type { FirmwareUse, Upload } from "../../bundler/program";
import { dropsQueuedBytes } from "../../sim/espruino/versions";
import { EspruinoConsole } from "./EspruinoConsole";
import { FlashEvents } from "./Terminal";

interface Facts {
  /** process.env.BOARD */
  board: string;
  /** Whether it has this global. */
  has(name: string): boolean;
  /** Whether its Bluetooth asks for one. */
  hasPasskey: boolean;
}

const GLOBALS = ["Bangle", "ESP32", "NRF", "Bluetooth", "USB", "BTN1"];

function uartProblem(
  { board, has }: Facts,
  { uart = "Serial1", tx, rx }: FirmwareUse,
): string | false {
  const missing = [uart, tx, rx].find((name) => name !== undefined && !has(String(name)));
  if (missing) return `a ${board} has no ${missing}`;
  const first = uart === "Serial1";
  if (first && !has("USB") && !has("NRF"))
    return `Serial1 is the only console of a ${board}, and you would be locked out: choose another UART with --uart`;
  return (
    has("NRF") &&
    tx === undefined &&
    !(first && usualPins(board)) &&
    `a ${board} has no usual pins for ${uart}: give the TX and RX pins (--tx and --rx)`
  );
}

function bleProblem({ board, has }: Facts): string | false {
  if (!has("Bluetooth")) return `a ${board} has no Bluetooth LE: choose the UART firmware`;
  return (
    !has("BTN1") &&
    !has("USB") &&
    !usualPins(board) &&
    `a ${board} has neither a button nor a known wired console, and you would be locked out`
  );
}

function appProblem({ board, hasPasskey }: Facts, firmware?: FirmwareUse): string | false {
  if (!board.startsWith("BANGLEJS2")) return `the app is for a Bangle.js 2, and this is a ${board}`;
  return !!firmware?.hasPassword && !hasPasskey && `${OPEN_CONSOLE}: ${SET_PASSKEY}`;
}

function problemOf(facts: Facts, { firmware, app }: Upload): string | false {
  if (app) return appProblem(facts, firmware);
  if (facts.has("Bangle"))
    return "on a Bangle.js the program would replace the clock's loader, and Serial1 is the GPS: choose --firmware bangle, or store the modules and your program as an app, with the Web IDE";
  if (!firmware) return false;
  if (facts.has("ESP32") || facts.board.startsWith("ESP8266"))
    return `on an ${facts.board}, Serial1 is the only console, and compacting Storage garbles a firmware that runs from it: use the library in a program of your own, on another UART and with another store`;
  if (firmware.link === "gatt")
    return !facts.has("NRF") && `a ${facts.board} has no Bluetooth LE: choose the UART firmware`;
  return firmware.link === "ble" ? bleProblem(facts) : uartProblem(facts, firmware);
}

export async function checkSuitable(prompt: EspruinoConsole, upload: Upload): Promise<void> {
  const { uart = "Serial1", tx, rx } = upload.firmware ?? {};
  const names = [...GLOBALS, uart, tx, rx].filter((name) => name !== undefined).map(String);
  const [board, present] = await prompt.ask<[string, string[]]>(
    `[process.env.BOARD,${JSON.stringify(names)}.filter(function(n){return global[n]!==undefined})]`,
  );
  const hasPasskey =
    !!upload.app && (await prompt.ask<boolean>('!!(global["\\xff"].BLE_SEC||{}).passkey'));
  const problem = problemOf({ board, hasPasskey, has: (name) => present.includes(name) }, upload);
  if (problem) throw new Error(`${problem}. Nothing was changed`);
}

/** On an nRF52832, which these are, the drops spare the Nordic UART service. */
const SPARED_OVER_BLE = ["PUCKJS", "MDBT42Q", "PIXLJS"];

export async function warnOfDrops(
  prompt: EspruinoConsole,
  version: string,
  { firmware, usesLibrary }: Upload,
  warn: FlashEvents["warn"],
): Promise<void> {
  if (!dropsQueuedBytes(version) || !(firmware || usesLibrary)) return;
  // Writes to a service of one's own are never joined.
  if (firmware?.link === "gatt") return;
  const board = await prompt.ask<string>("process.env.BOARD");
  if (firmware?.link === "ble" && SPARED_OVER_BLE.includes(board)) return;
  warn?.(
    `this board has Espruino ${version}, and 2v26 to 2v29 can drop bytes that arrive while they are ` +
      "busy. A transfer then fails, unless it is checked. 2v25 does not, nor do builds from 2v29.277 on",
  );
}
