// Puts a program into an Espruino board's Storage.

import { footprint } from "../../sim/espruino/Storage";
import { asByteString, bytesOf } from "../../bundler/byteStrings";
import { ObexTransport } from "../../src/session/ObexTransport";
import type { Upload } from "../../bundler/program";
import { EspruinoConsole, STORAGE } from "./EspruinoConsole";
import { FlashEvents, Terminal } from "./Terminal";

const BOOT_CODE = ".bootcde";
/** These would run in place of the new program. */
const RIVALS = [".bootrst", ".varimg"];
/** Before this, compacting Storage garbles code that runs from it. */
const OLDEST_VERSION = 220;
function counter(
  events: FlashEvents,
  step: Parameters<FlashEvents["progress"]>[0],
  total: number,
): (bytes: number) => void {
  let done = 0;
  return (bytes) => events.progress(step, (done += bytes), total);
}

const sum = (sizes: number[]): number => sizes.reduce((total, size) => total + size, 0);

async function checkRoom(
  board: EspruinoConsole,
  needed: number,
  old: Map<string, number>,
): Promise<void> {
  const stats = await board.ask<{ totalBytes: number; fileBytes: number }>(`${STORAGE}.getStats()`);
  const room = stats.totalBytes - stats.fileBytes + sum([...old.values()].map(footprint));
  if (needed > room)
    throw new Error(
      `too little space: ${needed} bytes are needed and ${room} are free. Nothing was changed`,
    );
}

async function write(
  board: EspruinoConsole,
  files: Map<string, string>,
  events: FlashEvents,
): Promise<void> {
  const total = sum([...files.values()].map(({ length }) => length));
  const uploaded = counter(events, "upload", total);
  const verified = counter(events, "verify", total);
  for (const [name, content] of files) await board.write(name, content, uploaded);
  for (const [name, content] of files) {
    if ((await board.read(name, verified)) === content) continue;
    // A damaged program must not run at the next boot.
    await board.erase(BOOT_CODE);
    throw new Error(`verification failed: ${name} reads back differently`);
  }
}

/** What goes into Storage, as byte strings by name. */
export function filesOf(upload: Upload): Map<string, string> {
  return new Map([...upload.modules, [BOOT_CODE, asByteString(upload.program)]]);
}

/** Saves what is there, then uploads, verifies and starts the program. */
export async function flashEspruino(
  transport: ObexTransport,
  upload: Upload,
  events: FlashEvents,
): Promise<void> {
  const terminal = new Terminal(transport);
  const board = new EspruinoConsole(terminal);
  const version = await board.greet();
  if (!(parseInt(version.replace("v", "")) >= OLDEST_VERSION)) {
    throw new Error(`Espruino ${version} is too old: update it to 2v20 or later`);
  }

  const files = filesOf(upload);
  const old = new Map<string, number>();
  for (const name of [...files.keys(), ...RIVALS]) {
    const size = await board.sizeOf(name);
    if (size) old.set(name, size);
  }
  const needed = sum([...files.values()].map(({ length }) => footprint(length)));
  await checkRoom(board, needed, old);

  const saved = counter(events, "backup", sum([...old.values()]));
  for (const name of old.keys()) {
    const content = await board.read(name, saved);
    if (content !== files.get(name)) await events.backup(name, bytesOf(content));
  }

  // The old program runs from the flash that is about to be erased.
  terminal.send("\x10reset()\n");
  await terminal.pause(400);
  await board.greet();
  for (const name of old.keys()) await board.erase(name);
  // A Bangle.js takes a long time over this, so it is done only if need be.
  if ((await board.ask<number>(`${STORAGE}.getFree()`)) < needed)
    await board.askOnce(`${STORAGE}.compact()`, 120_000);
  await write(board, files, events);

  terminal.send("\x10load()\n");
  const crash = await terminal.watchFor(
    /Uncaught [^\r\n]*(?=\r?\n)|OUT OF MEMORY|Module \S+ not found/,
    1500,
  );
  if (crash) throw new Error(`the program was stored, but fails at start: ${crash[0]}`);
}
