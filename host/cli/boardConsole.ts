// A board's console, for `flash` and `monitor`.

import { Command } from "commander";
import { BoardName } from "../../bundler/boards";
import { recall, remember } from "../../bundler/cache";
import type { SourceMap } from "../../bundler/output/sourceMap";
import { ObexTransport } from "../../src/session/ObexTransport";
import { listPorts } from "../node/serialPorts";
import { openConsolePort } from "../node/transports";
import { integer } from "./options";

export interface ConsoleFlags {
  board: BoardName;
  port?: string;
  consoleBaud?: number;
}

export const baudOf = ({ board, consoleBaud }: ConsoleFlags): number =>
  consoleBaud ?? (board === "espruino" ? 9600 : 115200);

export function withConsole(command: Command): Command {
  return command
    .option(
      "-p, --port <port>",
      "the console: a device, tcp://HOST:PORT, or ble:NAME (default: found by USB id)",
    )
    .option(
      "--console-baud <rate>",
      "of a console behind a serial adapter (default: 9600 on Espruino)",
      integer(50),
    );
}

export async function portOf({ board, port }: ConsoleFlags): Promise<string> {
  if (port !== undefined) return port;
  const ports = await listPorts();
  const likely = ports.filter((one) => one.board === board);
  if (likely.length === 1) return likely[0].path;
  const seen = (likely.length ? likely : ports).map(({ path }) => path).join(", ") || "none";
  throw new Error(
    `No port was given, and ${likely.length ? "several" : "no"} ${board} boards were found (serial devices: ${seen}). Name one with --port`,
  );
}

export async function openConsole(
  flags: ConsoleFlags,
): Promise<{ port: string; transport: ObexTransport }> {
  const port = await portOf(flags);
  return { port, transport: await openConsolePort(port, baudOf(flags)) };
}

/** Notes what has gone onto the board at this port, so that `monitor` need not be told. */
export function noteFlashed(port: string, map: SourceMap | undefined): void {
  remember(["flashed", port], JSON.stringify(map ?? null));
}

export function flashedMap(port: string): SourceMap | undefined {
  return JSON.parse(recall(["flashed", port]) ?? "null") ?? undefined;
}
