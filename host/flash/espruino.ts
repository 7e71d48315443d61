// Writes a program to Storage through Espruino's console, one acknowledged statement at a time.

import { footprint } from "../../sim/espruino/Storage";
import { asByteString, bytesOf } from "../../sim/runtime";
import { ObexTransport } from "../../src/session/ObexTransport";
import type { Upload } from "../build/program";
import { FlashEvents, Terminal } from "./Terminal";

/** With its base64 and the statement around it, this stays below where XOFF sets in. */
const STEP = 192;
const BOOT_CODE = ".bootcde";
/** These would run in place of the new program. */
const RIVALS = [".bootrst", ".varimg"];
/** Before this, compacting Storage garbles code that runs from it. */
const OLDEST_VERSION = 220;
const S = 'require("Storage")';

class Console {
  private asked = 0;

  constructor(readonly terminal: Terminal) {}

  /** The value of an expression. The tag is split so that an echo cannot pass for the answer. */
  async ask<T>(expression: string, milliseconds = 5000, prefix = ""): Promise<T> {
    const tag = `obex${++this.asked}`;
    this.terminal.send(
      `${prefix}\x10try{print("<"+"${tag}",JSON.stringify([${expression}]),">")}catch(e){print("<"+"${tag}",JSON.stringify([0,""+e]),">")}\n`,
    );
    const [, json] = await this.terminal.expect(new RegExp(`<${tag} (.*) >\\r?\\n`), milliseconds);
    // eslint-disable-next-line no-control-regex
    const [value, error] = JSON.parse(json.replace(/[\x11\x13]/g, ""));
    if (error) throw new Error(`the board said: ${error}`);
    return value;
  }

  sizeOf(name: string): Promise<number> {
    return this.ask(`(${S}.read("${name}")||"").length`);
  }

  async read(name: string, size: number, onStep: (bytes: number) => void): Promise<string> {
    let content = "";
    for (let at = 0; at < size; at += 4 * STEP) {
      const piece = atob(await this.ask(`btoa(${S}.read("${name}",${at},${4 * STEP}))`));
      content += piece;
      onStep(piece.length);
    }
    return content;
  }
}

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
  board: Console,
  files: Map<string, string>,
  old: Map<string, number>,
): Promise<void> {
  const stats = await board.ask<{ totalBytes: number; fileBytes: number }>(`${S}.getStats()`);
  const room = stats.totalBytes - stats.fileBytes + sum([...old.values()].map(footprint));
  const needed = sum([...files.values()].map(({ length }) => footprint(length)));
  if (needed > room)
    throw new Error(
      `too little space: ${needed} bytes are needed and ${room} are free. Nothing was changed`,
    );
}

async function write(
  board: Console,
  files: Map<string, string>,
  events: FlashEvents,
): Promise<void> {
  const total = sum([...files.values()].map(({ length }) => length));
  const uploaded = counter(events, "upload", total);
  const verified = counter(events, "verify", total);
  for (const [name, content] of files) {
    for (let at = 0; at < content.length; at += STEP) {
      const piece = content.slice(at, at + STEP);
      await board.ask(`${S}.write("${name}",atob("${btoa(piece)}"),${at},${content.length})`);
      uploaded(piece.length);
    }
  }
  for (const [name, content] of files) {
    if ((await board.read(name, await board.sizeOf(name), verified)) === content) continue;
    // A damaged program must not run at the next boot.
    await board.ask(`${S}.erase("${BOOT_CODE}")`);
    throw new Error(`verification failed: ${name} reads back differently`);
  }
}

/** Saves what is there, then uploads, verifies and starts the program. */
export async function flashEspruino(
  transport: ObexTransport,
  upload: Upload,
  events: FlashEvents,
): Promise<void> {
  const terminal = new Terminal(transport);
  const board = new Console(terminal);
  const greet = (): Promise<string> =>
    terminal.greet(() => board.ask("process.env.VERSION", 2000, "\x03\n"), "Espruino");
  const version = await greet();
  if (!(parseInt(version.replace("v", "")) >= OLDEST_VERSION)) {
    throw new Error(`Espruino ${version} is too old: update it to 2v20 or later`);
  }

  const files = new Map([...upload.modules, [BOOT_CODE, asByteString(upload.program)]]);
  const old = new Map<string, number>();
  for (const name of [...files.keys(), ...RIVALS]) {
    const size = await board.sizeOf(name);
    if (size) old.set(name, size);
  }
  await checkRoom(board, files, old);

  const saved = counter(events, "backup", sum([...old.values()]));
  for (const [name, size] of old) {
    const content = await board.read(name, size, saved);
    if (content.length !== size)
      throw new Error(`${name} could not be read for its backup. Nothing was changed`);
    if (content !== files.get(name)) await events.backup(name, bytesOf(content));
  }

  // The old program runs from the flash that is about to be erased.
  terminal.send("\x10reset()\n");
  await terminal.watchFor(/$./, 400);
  await greet();
  for (const name of old.keys()) await board.ask(`${S}.erase("${name}")`);
  const needed = sum([...files.values()].map(({ length }) => footprint(length)));
  // A Bangle.js takes a long time over this, so it is done only if need be.
  await board.ask(`${S}.getFree()<${needed}&&${S}.compact()`, 120_000);
  await write(board, files, events);

  terminal.send("\x10load()\n");
  const crash = await terminal.watchFor(
    /Uncaught [^\r\n]*(?=\r?\n)|OUT OF MEMORY|Module \S+ not found/,
    1500,
  );
  if (crash) throw new Error(`the program was stored, but fails at start: ${crash[0]}`);
}
