import fs from "node:fs";
import { join, resolve } from "node:path";
import { Command } from "commander";
import { mayRun } from "../../board/espruino/runnable";
import { demand, Fault, ObexError, obexError } from "../../src/io/error";
import { ObexTransport } from "../../src/session/ObexTransport";

import { appFiles } from "../../bundler/bangle/app";
import { APP, kindOf, loadFirmware } from "../../bundler/firmware";
import { asLibrary, sourceMapOf } from "../../bundler/output/sourceMap";
import { asStored } from "../../bundler/output/stored";
import type { Upload } from "../../bundler/program";
import { formatBackupName, newStamp, Restore } from "../flash/backups";
import { flashEspruino } from "../flash/espruino";
import { Locked } from "../flash/EspruinoConsole";
import { flashKaluma } from "../flash/kaluma";
import { describeRoom, Flashed } from "../flash/room";
import { FlashEvents, NoConsole } from "../flash/Terminal";
import { openConsolePort } from "../node/transports";
import { baudOf, ConsoleFlags, noteFlashed, portOf, withConsole } from "./boardConsole";
import { addFirmware } from "./firmware";
import { firmwareChoice, FirmwareFlags, integer, withExamples, withFirmware } from "./options";
import { ProgressBar } from "./ProgressBar";
import { formatSize, say, warn } from "../process/terminal";

interface FlashFlags extends FirmwareFlags, ConsoleFlags {
  sourceMap?: string;
  backupDir: string;
}

const onWarning = (text: string): void => warn(`warning: ${text}`);

const locksConsole = (flags: FlashFlags): boolean =>
  !!flags.keepConsole && kindOf(flags.board, flags) === "ble";

/** Kaluma numbers its pins and UARTs; Espruino names them. */
function place(flags: FlashFlags, key: "tx" | "rx" | "uart"): string | number | undefined {
  const text = flags[key] as string | undefined;
  if (text === undefined) return undefined;
  if (flags.board === "kaluma" && /^(GP|UART)?\d+$/i.test(text)) return +text.replace(/\D/g, "");
  if (flags.board === "espruino" && (key === "uart" ? /^Serial\d$/ : /^[A-Z]\d+$/).test(text))
    return text;
  const example = flags.board === "kaluma" ? "1" : key === "uart" ? "Serial2" : "D28";
  throw obexError(
    Fault.Usage,
    `--${key} ${text} means nothing to ${flags.board}: write it like ${example}`,
  );
}

async function prepare(flags: FlashFlags): Promise<Upload | Restore> {
  const choice = {
    ...firmwareChoice(flags),
    tx: place(flags, "tx"),
    rx: place(flags, "rx"),
    uart: place(flags, "uart"),
  };
  const { tx, rx, uart } = choice;
  if (!flags.entry) {
    const kind = kindOf(flags.board, flags);
    const link = kind === APP || flags.keepConsole ? "gatt" : kind === "ble" ? "ble" : "uart";
    const program = await loadFirmware(flags.board, choice, warn);
    const sourceMap = sourceMapOf(
      asLibrary(flags.board === "espruino" ? asStored(program) : program),
    );
    const needs = flags.compress
      ? [{ name: "heatshrink", place: "--compress", certain: true }]
      : [];
    const firmware = { link, tx, rx, uart, hasPassword: !!flags.password } as const;
    const app = kind === APP ? appFiles(program) : undefined;
    return { program, modules: new Map(), needs, firmware, app, sourceMap };
  }
  demand(
    [choice.baud, tx, rx, uart].every((value) => value === undefined),
    "Your own program sets its UART up itself: leave out --baud, --uart, --tx and --rx",
  );
  if (!fs.statSync(flags.entry, { throwIfNoEntry: false })?.isFile())
    throw new Error(`There is no file ${flags.entry}`);
  const { loadBackup } = await import("../flash/restore");
  const { loadProgram } = await import("../../bundler/program");
  return (
    loadBackup(flags.board, flags.entry) ??
    loadProgram(flags.board, flags.entry, { ...flags, onWarning, onProgress: warn })
  );
}

/** `require` runs a file of any name, and the store cannot tell such a module from data. */
function warnOfOpenModules({ needs = [], usesLibrary }: Upload): void {
  for (const name of new Set(usesLibrary ? needs.map((need) => need.name) : []))
    if (/^[^./][^/]*\.\w+$/.test(name) && !/\.js$/i.test(name) && !mayRun(name))
      warn(`Peers can write ${name}, which the program runs: end that module's name in .js`);
}

function checkConsole({ openConsole }: Upload, { force }: FlashFlags): void {
  demand(!openConsole || force, `${openConsole}. To flash it all the same, use --force`);
  if (openConsole) onWarning(openConsole);
}

/** A console on USB, TCP or Bluetooth has no baud rate. */
function adviceOn(error: unknown, port: string, flags: FlashFlags): string {
  if (error instanceof Locked) return ": give its password with --console-password";
  const hasRate = flags.board === "espruino" && !/^(tcp:|unix:|ble:)|ttyACM|usbmodem/.test(port);
  return error instanceof NoConsole && hasRate
    ? `. Behind a serial adapter, check the wiring and the console's baud rate (--console-baud, now ${baudOf(flags)})`
    : "";
}

function reporter({ board, backupDir }: FlashFlags): FlashEvents & { finish(): void } {
  const stamp = newStamp();
  let current: { step: string; bar: ProgressBar } | undefined;
  const finish = (): void => {
    if (current) say(current.bar.clear());
    current = undefined;
  };
  return {
    finish,
    warn: onWarning,
    progress(step, bytes, total) {
      if (current?.step !== step) finish();
      (current ??= { step, bar: new ProgressBar(step.padEnd(6)) }).bar.update(bytes, total);
    },
    backup(name, content) {
      const path = resolve(join(backupDir, formatBackupName({ board, stamp, name })));
      fs.mkdirSync(backupDir, { recursive: true });
      // It may hold a password.
      fs.writeFileSync(path, content, { flag: "wx", mode: 0o600 });
      finish();
      say(`saved the board's ${name} as ${path}`);
    },
  };
}

async function flash(flags: FlashFlags): Promise<void> {
  const upload = await prepare(flags);
  if ("program" in upload) {
    checkConsole(upload, flags);
    warnOfOpenModules(upload);
  }
  const map = "program" in upload ? upload.sourceMap : undefined;
  demand(map || !flags.sourceMap, "A backup has no source map");
  if (flags.sourceMap) fs.writeFileSync(flags.sourceMap, JSON.stringify(map));
  const port = await portOf(flags);
  const events = { ...reporter(flags), stored: () => noteFlashed(port, map) };
  let transport: ObexTransport | undefined;
  let flashed: Flashed;
  try {
    transport = await openConsolePort(port, baudOf(flags));
    flashed = await (flags.board === "espruino" ? flashEspruino : flashKaluma)(
      transport,
      upload,
      events,
      flags.consolePassword,
    );
  } catch (error) {
    const { message, code } = error as ObexError;
    if (code === Fault.Usage) throw error;
    const text = message.includes(port) ? message : `Cannot flash ${port}: ${message}`;
    throw new Error(text + adviceOn(error, port, flags), { cause: error });
  } finally {
    events.finish();
    transport?.close?.();
  }

  if ("backups" in upload) say(`restored ${[...upload.backups.keys()].join(", ")}`);
  if (flashed.removed.length) say(`removed ${flashed.removed.join(", ")}: no longer needed`);
  say(`flashed, verified and started ${formatSize(flashed.size)} on ${port}`);
  say(describeRoom(flashed));
  if (flags.consolePassword && !flags.entry && !locksConsole(flags))
    onWarning("this firmware does not lock the console: only ble with --keep-console does");
}

export function addFlash(program: Command): void {
  const examples = [
    "flash --board kaluma",
    'flash --board espruino --firmware ble --browse --checked --port "ble:Puck.js 1a2b"',
    'flash --board espruino --firmware bangle --port "ble:Bangle.js 1a2b"',
  ];
  withConsole(withFirmware(withExamples(program.command("flash"), ...examples)))
    .description("put a firmware, or your own program, on a board")
    .option(
      "--baud <rate>",
      "of the firmware's OBEX line (default: 115200; classic: 921600)",
      integer(50),
    )
    .option("--uart <uart>", "Serial2 on Espruino, 1 on Kaluma (default: Serial1 or 0)")
    .option("--tx <pin>", "D28 on Espruino, 4 on Kaluma")
    .option("--rx <pin>", "goes with --tx")
    .option("--source-map <file>", "write the source map of what is stored")
    .option("--backup-dir <folder>", "where the board's old program is saved", ".")
    .action(flash);
  addFirmware(program);
}
