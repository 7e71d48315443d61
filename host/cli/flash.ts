import fs from "node:fs";
import { join, resolve } from "node:path";
import { Command } from "commander";
import { ObexTransport } from "../../src/session/ObexTransport";
import { loadFirmware } from "../../bundler/firmware";
import type { Upload } from "../../bundler/program";
import { openBleConsole } from "../flash/ble";
import { flashEspruino } from "../flash/espruino";
import { flashKaluma } from "../flash/kaluma";
import { FlashEvents } from "../flash/Terminal";
import { openStream, streamTransport } from "../node/transports";
import { firmwareChoice, FirmwareFlags, integer, withFirmware } from "./options";
import { listPorts } from "./ports";
import { ProgressBar } from "./ProgressBar";
import { formatSize, say } from "./terminal";

interface FlashFlags extends FirmwareFlags {
  port?: string;
  consoleBaud?: number;
  backupDir: string;
}

async function findPort({ board }: FlashFlags): Promise<string> {
  const ports = await listPorts();
  const likely = ports.filter((port) => port.board === board);
  if (likely.length === 1) return likely[0].path;
  const seen = (likely.length ? likely : ports).map(({ path }) => path).join(", ") || "none";
  throw new Error(
    `No port was given, and ${likely.length ? "several" : "no"} ${board} boards were found (serial devices: ${seen}). Name one with --port`,
  );
}

/** Kaluma numbers its pins and UARTs; Espruino names them. */
function place(flags: FlashFlags, key: "tx" | "rx" | "uart"): string | number | undefined {
  const text = flags[key] as string | undefined;
  if (text === undefined) return undefined;
  if (flags.board === "kaluma" && /^(GP|UART)?\d+$/i.test(text)) return +text.replace(/\D/g, "");
  if (flags.board === "espruino" && (key === "uart" ? /^Serial\d$/ : /^[A-Z]\d+$/).test(text))
    return text;
  const example = flags.board === "kaluma" ? "1" : key === "uart" ? "Serial2" : "D28";
  throw new Error(`--${key} ${text} means nothing to ${flags.board}: write it like ${example}`);
}

async function prepare(flags: FlashFlags): Promise<Upload> {
  const choice = {
    ...firmwareChoice(flags),
    tx: place(flags, "tx"),
    rx: place(flags, "rx"),
    uart: place(flags, "uart"),
  };
  if (!flags.entry) return { program: await loadFirmware(flags.board, choice), modules: new Map() };
  if ([choice.baud, choice.tx, choice.rx, choice.uart].some((value) => value !== undefined)) {
    throw new Error(
      "Your own program sets its UART up itself: leave out --baud, --uart, --tx and --rx",
    );
  }
  const { loadProgram } = await import("../../bundler/program");
  return loadProgram(flags.board, flags.entry);
}

async function openConsole(
  port: string,
  { board, consoleBaud }: FlashFlags,
): Promise<ObexTransport> {
  if (port.startsWith("ble:")) return openBleConsole(port.slice(4));
  return streamTransport(
    await openStream(port, consoleBaud ?? (board === "espruino" ? 9600 : 115200)),
  );
}

function reporter({ board, backupDir }: FlashFlags): FlashEvents & { finish(): void } {
  const stamp = new Date().toISOString().replace(/\D/g, "").slice(0, 17);
  let current: { step: string; bar: ProgressBar } | undefined;
  const finish = (): void => {
    if (current) say(current.bar.clear());
    current = undefined;
  };
  return {
    finish,
    progress(step, bytes, total) {
      if (current?.step !== step) finish();
      (current ??= { step, bar: new ProgressBar(step.padEnd(6)) }).bar.update(bytes, total);
    },
    backup(name, content) {
      const path = resolve(join(backupDir, `${board}-${stamp}-${name.replace(".", "")}.backup.js`));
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
  const port = flags.port ?? (await findPort(flags));
  const events = reporter(flags);
  let transport: ObexTransport | undefined;
  try {
    transport = await openConsole(port, flags);
    await (flags.board === "espruino" ? flashEspruino : flashKaluma)(transport, upload, events);
  } catch (error) {
    const { message } = error as Error;
    throw new Error(message.includes(port) ? message : `Cannot flash ${port}: ${message}`, {
      cause: error,
    });
  } finally {
    events.finish();
    transport?.close?.();
  }
  const size = [upload.program, ...upload.modules.values()].reduce(
    (sum, code) => sum + Buffer.byteLength(code),
    0,
  );
  say(`flashed, verified and started ${formatSize(size)} on ${port}`);
  // Bluetooth drivers keep the process alive.
  if (port.startsWith("ble:")) process.exit(0);
}

export function addFlash(program: Command): void {
  withFirmware(program.command("flash"))
    .description("put a firmware, or your own program, on a board")
    .option(
      "-p, --port <port>",
      "the console: a device, tcp://HOST:PORT, or ble:NAME (default: found by USB id)",
    )
    .option(
      "--baud <rate>",
      "of the firmware's OBEX line (default: 115200; classic: 921600)",
      integer(50),
    )
    .option("--uart <uart>", "Serial2 on Espruino, 1 on Kaluma (default: Serial1 or 0)")
    .option("--tx <pin>", "D28 on Espruino, 4 on Kaluma")
    .option("--rx <pin>", "goes with --tx")
    .option(
      "--console-baud <rate>",
      "of a console behind a serial adapter (default: 9600 on Espruino)",
      integer(50),
    )
    .option("--backup-dir <folder>", "where the board's old program is saved", ".")
    .action(flash);
}
