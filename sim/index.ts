// import … from "tiny-obex/sim": boards to test against, with the library's firmware or your own.

import { createHash } from "node:crypto";
import vm from "node:vm";
import { asByteString, bytesOf } from "../bundler/byteStrings";
import { checkCode } from "../bundler/check/index";
import { BuildOptions } from "../bundler/check/options";
import { APP, FirmwareChoice, kindOf, loadFirmware } from "../bundler/firmware";
import { loadProgram, modulesOf, Upload } from "../bundler/program";
import { asStored } from "../bundler/output/stored";
import { translator } from "../bundler/output/traces";
import { EspruinoBoard, EspruinoOptions } from "./espruino/EspruinoBoard";
import { KalumaBoard } from "./kaluma/KalumaBoard";
import { mirrorFolder } from "./mirror";
import { BoardName } from "../bundler/boards";
import { Realm } from "./runtime";
import { RealTime, Timeline } from "./Timeline";

export { openMockPort } from "./mockPort";
export { RealTime, VirtualTime } from "./Timeline";
export type { EspruinoBoard, KalumaBoard };
export type { Board } from "./Board";
export type { LineFaults } from "./Line";
export type { MockPort } from "./mockPort";
export type { Wire } from "./Wire";

export interface SimulatorOptions
  extends
    FirmwareChoice,
    BuildOptions,
    Omit<EspruinoOptions, "time" | "makeRealm" | "program" | "stored" | "translate"> {
  /** The path of your own program. It is prepared as `tiny-obex flash` would prepare it. */
  entry?: string;
  /** The text of your own program, which is run as it is. */
  code?: string;
  /** Keeps the board's files in this folder. */
  dir?: string;
  /** Files that the board starts with. */
  files?: Record<string, Uint8Array | string>;
  /** A VirtualTime makes a test fast and repeatable. Real time by default. */
  time?: Timeline;
  onPrint?(text: string): void;
}

type Model<Name> = Name extends "espruino" ? EspruinoBoard : KalumaBoard;

function makeRealm(): Realm {
  const context = vm.createContext();
  return {
    global: vm.runInContext("this", context),
    evaluate: (code, filename) =>
      vm.runInContext(code, context, { filename, displayErrors: false }),
  };
}

const sha256 = (bytes: Uint8Array): ArrayBuffer =>
  Uint8Array.from(createHash("sha256").update(bytes).digest()).buffer;

async function uploadFor(name: BoardName, options: SimulatorOptions): Promise<Upload> {
  if (options.entry) return loadProgram(name, options.entry, options);
  if (options.code === undefined)
    return { program: await loadFirmware(name, options, options.onProgress), modules: new Map() };
  // The models cannot bend syntax, so what a board could not parse is refused here.
  checkCode(options.code, name, options);
  return {
    program: options.code,
    modules: name === "espruino" ? modulesOf(options.code) : new Map(),
  };
}

/** Boots a model of a board. It throws if the program does. */
export async function simulate<Name extends BoardName>(
  name: Name,
  options: SimulatorOptions = {},
): Promise<Model<Name>> {
  if (name !== "espruino" && name !== "kaluma")
    throw new Error(`There is no board "${name}": choose espruino or kaluma`);
  const { program, bytes, modules, sourceMap } = await uploadFor(name, {
    onBangle: options.boardId === "BANGLEJS2",
    onWarning: (text) => process.emitWarning(text),
    ...options,
  });
  const Model = name === "espruino" ? EspruinoBoard : KalumaBoard;
  const stored =
    options.entry && name === "espruino" ? asStored(bytes ?? asByteString(program)) : undefined;
  const translate = sourceMap ? translator(sourceMap) : (text: string) => text;
  const isApp = kindOf(name, options) === APP;
  const board = new Model({
    boardId: isApp ? "BANGLEJS2" : undefined,
    ...options,
    program,
    stored,
    translate,
    makeRealm,
    sha256,
    time: options.time ?? new RealTime(),
  });
  for (const [path, code] of modules) board.setFile(path, bytesOf(asStored(code)));
  for (const [path, content] of Object.entries(options.files ?? {})) {
    board.setFile(path, Buffer.from(content));
  }

  if (options.dir) mirrorFolder(board, options.dir);
  board.onPrint = options.onPrint && ((text) => options.onPrint!(translate(text)));
  board.boot();
  if (board.errors.length) {
    board.powerOff();
    const [cause] = board.errors;
    throw new Error(`The program failed at boot: ${board.describe(cause)}`, { cause });
  }
  return board as Model<Name>;
}
