// Writes a program through Kaluma's console.

import { asByteString, bytesOf } from "../../bundler/byteStrings";
import { ObexTransport } from "../../src/session/ObexTransport";
import type { Upload } from "../../bundler/program";
import { KALUMA_PROGRAM, Restore } from "./backups";
import { traceAfterError } from "./failure";
import { Flashed, kalumaRam } from "./room";
import { FlashEvents, Terminal } from "./Terminal";
import { sendFile } from "./ymodem";

/** How long a program is watched for an error, beyond the time that its bytes take to parse. */
const START_MILLISECONDS = 1000;
const PARSED_PER_MILLISECOND = 20;

/* eslint-disable no-control-regex */

async function askNumber(terminal: Terminal, command: string): Promise<number> {
  terminal.send(`\r${command}\r`);
  return +(await terminal.expect(/\.flash -[st]\r\n(?:\x1b\[\d*m)*(\d+)\r\n/, 2000))[1];
}

async function readProgram(
  terminal: Terminal,
  onProgress: (bytes: number, total: number) => void,
): Promise<string> {
  const size = await askNumber(terminal, ".flash -s");
  if (!size) return "";
  terminal.send(".flash -r\r");
  await terminal.expect(/\.flash -r\r\n/, 2000);
  // The console puts a CR before each LF. A slice at a time, so that silence is noticed soon.
  let program = "";
  while (program.length < size) {
    const count = Math.min(size - program.length, 1024);
    const [slice] = await terminal.expect(
      new RegExp(`^(?:\\r\\n|\\r(?=[^\\n])|[^\\r]){${count}}`),
      4000,
    );
    program += slice.replaceAll("\r\n", "\n");
    onProgress(program.length, size);
  }
  return program;
}

/** Saves what is there, then uploads, verifies and starts the program. */
export async function flashKaluma(
  transport: ObexTransport,
  upload: Upload | Restore,
  events: FlashEvents,
): Promise<Flashed> {
  const terminal = new Terminal(transport);
  const program =
    "backups" in upload
      ? upload.backups.get(KALUMA_PROGRAM)!
      : (upload.bytes ?? asByteString(upload.program));
  const room = await terminal.greet(() => askNumber(terminal, ".flash -t"), "Kaluma");
  if (program.length >= room) {
    throw new Error(
      `too little space: ${program.length + 1} bytes are needed and ${room} are free. Nothing was changed`,
    );
  }

  const old = await readProgram(terminal, (bytes, total) =>
    events.progress("backup", bytes, total),
  );
  if (old && old !== program) await events.backup(KALUMA_PROGRAM, bytesOf(old));
  terminal.send("\r.reset\r");
  await terminal.expect(/soft reset/, 4000);

  terminal.send("\r.flash -w\r");
  await terminal.expect(/YMODEM.*\r\n/, 4000);
  await sendFile(terminal, "usercode", program, (bytes) =>
    events.progress("upload", bytes, program.length),
  );
  await terminal.expect(/Done\r\n/, 8000);
  if (
    (await readProgram(terminal, (bytes, total) => events.progress("verify", bytes, total))) !==
    program
  ) {
    // A damaged program must not run at the next boot.
    terminal.send("\r.flash -e\r");
    await terminal.watchFor(/erased/, 4000);
    throw new Error("verification failed: the program reads back differently");
  }

  events.stored?.();
  terminal.send("\r.load\r");
  const [, crash] =
    (await terminal.watchFor(
      /\x1b\[31m([^\x1b\r\n]*Error[^\x1b\r\n]*|null)[\x1b\r\n]/,
      START_MILLISECONDS + program.length / PARSED_PER_MILLISECOND,
    )) ?? [];
  // Without the heap to parse a program, Kaluma has none for an error either.
  const reason = crash === "null" ? "it is too large for the board's heap" : crash;
  if (crash) {
    const trace = await traceAfterError(terminal, upload);
    throw new Error(`the program was stored, but fails at start: ${reason}${trace}`);
  }
  const storage = { left: room - program.length - 1, total: room };
  return { size: program.length, storage, ram: await kalumaRam(terminal), removed: [] };
}
