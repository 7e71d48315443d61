// Puts a program into an Espruino board's Storage.

import { footprint } from "../../sim/espruino/Storage";
import { releaseOf } from "../../sim/espruino/versions";
import { asByteString, bytesOf } from "../../bundler/byteStrings";
import { asStored } from "../../bundler/output/stored";
import { detokenise } from "../../bundler/output/tokens";
import { ObexTransport } from "../../src/session/ObexTransport";
import type { Upload } from "../../bundler/program";
import { BOOT_CODE, BOOT_FILES, Restore } from "./backups";
import { EspruinoConsole, NO_MEMORY, STORAGE } from "./EspruinoConsole";
import { traceAfterError } from "./failure";
import { checkNeeds, unusedModules } from "./modules";
import { espruinoRam, espruinoStorage, Flashed } from "./room";
import { checkSuitable, warnOfDrops } from "./suitability";
import { FlashEvents, Terminal } from "./Terminal";

/** Before this, compacting Storage garbles code that runs from it. */
const OLDEST_VERSION = 220;
/** Espruino throws some errors, and only prints others. */
const FAILURE = /(?:Uncaught |ERROR: )[^\r\n]*(?=\r?\n)|Module \S+ not found/;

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
  const room = (await espruinoStorage(board)).left + sum([...old.values()].map(footprint));
  if (needed > room)
    throw new Error(
      `too little space: ${needed} bytes are needed and ${room} are free. Nothing was changed`,
    );
}

/** A power cut during compaction can erase all of Storage, so it is done only if need be. */
async function makeRoom(board: EspruinoConsole, needed: number): Promise<void> {
  if ((await board.ask<number>(`${STORAGE}.getFree()`)) >= needed) return;
  if ((await board.compact()) < needed)
    throw new Error(
      "Espruino did not compact Storage, as happens on a low battery or without free memory. " +
        "The old program is erased: flash again",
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
    for (const file of files.keys()) if (BOOT_FILES.includes(file)) await board.erase(file);
    await board.erase(name);
    throw new Error(`verification failed: ${name} reads back differently`);
  }
}

/** What goes into Storage, as byte strings by name. */
export function filesOf(upload: Upload): Map<string, string> {
  if (upload.app) return upload.app;
  const files = [...upload.modules, [BOOT_CODE, upload.bytes ?? asByteString(upload.program)]];
  return new Map(files.map(([name, code]) => [name, asStored(code)]));
}

async function filesToRestore(
  board: EspruinoConsole,
  { backups, modules }: Restore,
): Promise<Map<string, string>> {
  const files = new Map<string, string>();
  for (const [name, code] of modules) if (!(await board.sizeOf(name))) files.set(name, code);
  return new Map([...files, ...backups]);
}

async function start(terminal: Terminal, upload: Upload | Restore): Promise<void> {
  const [app] = ("app" in upload && upload.app?.keys()) || [];
  terminal.send(`\x10load(${app ? `"${app}"` : ""})\n`);
  const [failure] =
    (await terminal.watchFor(new RegExp(`${FAILURE.source}|${NO_MEMORY.source}`), 1500)) ?? [];
  if (!failure) return;
  const cause = NO_MEMORY.test(failure)
    ? "the board is out of memory. Leave out a part, or choose smaller packets or a ready-made firmware"
    : failure + (await traceAfterError(terminal, upload));
  throw new Error(`the program was stored, but fails at start: ${cause}`);
}

/**
 * Saves what is there, then uploads, verifies and starts the program.
 * @param consolePassword for a console that is locked
 */
export async function flashEspruino(
  transport: ObexTransport,
  upload: Upload | Restore,
  events: FlashEvents,
  consolePassword?: string,
): Promise<Flashed> {
  const terminal = new Terminal(transport);
  const board = new EspruinoConsole(terminal, consolePassword);
  const version = await board.greet();
  if (!(releaseOf(version) >= OLDEST_VERSION)) {
    throw new Error(`Espruino ${version} is too old: update it to 2v20 or later`);
  }

  const restoring = "backups" in upload;
  // What was on a board may always go back, on a Bangle.js too.
  if (!restoring) {
    await checkSuitable(board, upload);
    await warnOfDrops(board, version, upload, events.warn);
    await checkNeeds(board, upload, events.warn);
  }
  const isApp = !restoring && !!upload.app;
  const removed = restoring || isApp ? [] : await unusedModules(board, upload, events.warn);
  const files = restoring ? await filesToRestore(board, upload) : filesOf(upload);
  const old = new Map<string, number>();
  for (const name of new Set([
    ...files.keys(),
    ...removed,
    ...((restoring ? upload.whole : !isApp) ? BOOT_FILES : []),
  ])) {
    const size = await board.sizeOf(name);
    if (size) old.set(name, size);
  }
  const needed = sum([...files.values()].map(({ length }) => footprint(length)));
  await checkRoom(board, needed, old);

  const saved = counter(events, "backup", sum([...old.values()]));
  const contents = new Map<string, string>();
  for (const name of old.keys()) contents.set(name, await board.read(name, saved));
  const differs = (name: string): boolean => contents.get(name) !== files.get(name);
  for (const [name, content] of contents) {
    // Boot files go back as a set, so one that stays the same is saved with the others.
    const group = BOOT_FILES.includes(name) ? BOOT_FILES : [name];
    if (group.some(differs)) await events.backup(name, bytesOf(content));
  }

  // The old program runs from the flash that is about to be erased.
  terminal.send("\x10reset()\n");
  await terminal.pause(400);
  await board.greet();
  for (const name of old.keys()) await board.erase(name);
  await makeRoom(board, needed);
  await write(board, files, events);
  const storage = await espruinoStorage(board);
  const device = await board.ask<string>("E.getConsole()");
  events.stored?.();
  await start(terminal, upload);
  const code = detokenise([...files.values()].join("\n"));
  const ram = await espruinoRam(board, device, code, restoring ? undefined : upload.firmware);
  return { size: sum([...files.values()].map(({ length }) => length)), storage, ram, removed };
}
