import { readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { stripVTControlCharacters } from "node:util";
import { Command, Option } from "commander";
import { bytesOf } from "../../bundler/byteStrings";
import type { SourceMap } from "../../bundler/output/sourceMap";
import { Fault, obexError } from "../../src/io/error";
import { ConsoleFlags, flashedMap, openConsole, withConsole } from "./boardConsole";
import { withExamples } from "./options";
import { printable, warn } from "../process/terminal";

interface MonitorFlags extends ConsoleFlags {
  entry?: string;
  wholeLibrary?: boolean;
  sourceMap?: string;
}

/** A trace comes in pieces, and is translated as a whole once the board has paused this long. */
const PAUSE_MILLISECONDS = 150;
/** A board that never pauses is not held back for longer. */
const MOST_MILLISECONDS = 2000;
// eslint-disable-next-line no-control-regex
const CURSOR_AND_FLOW = /\x1b[78]|[\b\r\x11\x13]/g;
const TRACE = /Uncaught|Error|^\s*at /m;

function readMap(path: string): SourceMap {
  try {
    const map = JSON.parse(readFileSync(path, "utf8"));
    if (map.version === 3 && typeof map.mappings === "string" && map.sources.every) return map;
    throw new Error("it is not of version 3");
  } catch (error) {
    throw obexError(Fault.Usage, `${path} is no source map: ${(error as Error).message}`);
  }
}

async function givenMap(flags: MonitorFlags): Promise<SourceMap | undefined> {
  if (flags.sourceMap) return readMap(flags.sourceMap);
  if (!flags.entry) return undefined;
  const { loadProgram } = await import("../../bundler/program");
  const options = { ...flags, force: true, onProgress: warn };
  return (await loadProgram(flags.board, flags.entry, options)).sourceMap;
}

/** A console's text, less what it does with colours and the cursor. */
class Screen {
  private readonly decoder = new TextDecoder();
  private held = "";
  private heldSince = 0;
  private timer?: NodeJS.Timeout;

  constructor(private readonly translate: (text: string) => string) {}

  add(bytes: Uint8Array): void {
    if (!this.held) this.heldSince = Date.now();
    this.held += this.decoder.decode(bytes, { stream: true });
    const mayWait = TRACE.test(this.held) && Date.now() - this.heldSince < MOST_MILLISECONDS;
    if (!mayWait) this.show(this.held.lastIndexOf("\n") + 1);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.show(), PAUSE_MILLISECONDS).unref();
  }

  show(length = this.held.length): void {
    if (!length) return;
    const text = stripVTControlCharacters(this.held.slice(0, length).replace(CURSOR_AND_FLOW, ""));
    this.held = this.held.slice(length);
    this.heldSince = Date.now();
    process.stdout.write(this.translate(text).replace(/[^\n\t]+/g, printable));
  }
}

async function monitor(flags: MonitorFlags): Promise<void> {
  const { translator } = await import("../../bundler/output/traces");
  const given = await givenMap(flags);
  const { port, transport } = await openConsole(flags);
  const map = given ?? flashedMap(port);
  const source = flags.sourceMap ?? flags.entry ?? "the program that was last flashed there";
  const traces = map ? `are those of ${source}` : "stay as they are: give --entry or --source-map";
  warn(`showing the console on ${port}. Traces ${traces}. Ctrl-C ends it`);

  const screen = new Screen(map ? translator(map) : (text) => text);
  const gone = new Promise<void>((resolve) =>
    transport.listen(
      (chunk) => screen.add(typeof chunk === "string" ? bytesOf(chunk) : chunk),
      resolve,
    ),
  );
  createInterface({ input: process.stdin }).on("line", (line) => {
    const bytes = Buffer.from(line + "\r");
    transport.write(bytes, bytes.length);
  });
  await gone;
  screen.show();
  throw obexError(Fault.LinkLost, `${port} has gone`);
}

export function addMonitor(program: Command): void {
  const command = withExamples(program.command("monitor"), "monitor --board kaluma")
    .description("show a board's console, with your files and lines in its traces")
    .addOption(
      new Option("--board <board>", "the runtime")
        .choices(["espruino", "kaluma"])
        .makeOptionMandatory(),
    );
  withConsole(command)
    .option("--entry <file>", "the program on the board (default: the last flashed on this port)")
    .option("--whole-library", "if it was flashed so")
    .addOption(new Option("--source-map <file>", "its map, as flash wrote it").conflicts("entry"))
    .action(monitor);
}
