import { readFile } from "node:fs/promises";
import { demand } from "../src/io/error";
import { BoardName } from "./boards";
import { consoleProblem } from "./consoleGuard";
import { inDist } from "./paths";
import { Settings, withSettings } from "./settings";
import type { Features } from "./library/link";

/** The ready-made firmware files. Each is built from board/BOARD/firmware/KIND.ts. */
export const FIRMWARE: Record<BoardName, string[]> = {
  espruino: ["uart", "inbox", "ble"],
  kaluma: ["uart", "classic"],
};

/** The Bangle.js 2 app, which is built when it is asked for. */
export const APP = "bangle";

export interface FirmwareChoice extends Settings {
  /** "uart" by default. */
  firmware?: string;
  /** On by default in Kaluma's UART firmware, whose driver now and then adds a byte, and in the app. */
  checked?: boolean;
  srm?: boolean;
  compress?: boolean;
  /** Adds File Transfer to the BLE firmware. */
  browse?: boolean;
  /** Has the BLE firmware use a GATT service of its own, in place of the console's. */
  keepConsole?: boolean;
  /** Has the classic firmware store on an SD card. */
  sd?: boolean;
}

/** Hears of a step that will take seconds. */
type Progress = (step: string) => void;

type FirmwareFeatures = Features & Pick<FirmwareChoice, "sd">;

/** A program like any other, but one with no maker's code around it that could see inside. */
async function bundleFirmware(
  board: BoardName,
  kind: string,
  features: Features,
  onProgress?: Progress,
): Promise<string> {
  const { buildLibrary } = await import("./library/build");
  const { code } = await buildLibrary(
    {
      board,
      entry: `import "/board/${board}/firmware/${kind}.js";`,
      features: { ...features, unexplained: true },
      exposed: { kept: [], roomy: !features.password && !features.compress },
      modern: board === "kaluma",
    },
    () => onProgress?.("optimising a firmware with these parts"),
  );
  return `(function(){${code}})();\n`;
}

const built = new Map<string, Promise<string>>();

function isCheckedByDefault(board: BoardName, kind: string): boolean {
  return kind === (board === "kaluma" ? "uart" : APP);
}

export function buildFirmware(
  board: BoardName,
  kind: string,
  features: FirmwareFeatures = isCheckedByDefault(board, kind) ? { checked: true } : {},
  onProgress?: Progress,
): Promise<string> {
  const key = JSON.stringify([board, kind, features]);
  if (!built.has(key)) built.set(key, bundleFirmware(board, kind, features, onProgress));
  return built.get(key)!;
}

const LOCK_CONSOLE = "lock it with --console-password, or leave out --keep-console";

function check(board: BoardName, kind: string, choice: FirmwareChoice): void {
  const { maxPacket = 1024, password, browse, keepConsole, tx, rx, deviceName, pin } = choice;
  const fits = (text: string | undefined, most: number): boolean =>
    text === undefined || (text !== "" && Buffer.byteLength(text) <= most);
  const kinds = board === "espruino" ? [...FIRMWARE[board], APP] : FIRMWARE[board];
  const problem =
    (!kinds.includes(kind) &&
      `There is no "${kind}" firmware for ${board}: choose ${kinds.join(", ")}`) ||
    (!(Number.isInteger(maxPacket) && maxPacket >= 255 && maxPacket <= 32768) &&
      "A board's packets have 255 to 32768 bytes") ||
    (password === "" && "The password is empty") ||
    (browse && !["ble", "uart", APP].includes(kind) && `The ${kind} firmware is an inbox only`) ||
    (keepConsole && kind !== "ble" && kind !== APP && "--keep-console goes with --firmware ble") ||
    (keepConsole && kind === "ble" && consoleProblem(choice, LOCK_CONSOLE)) ||
    ((tx === undefined) !== (rx === undefined) && "Give both pins, tx and rx") ||
    (kind !== "classic" &&
      (deviceName ?? pin) !== undefined &&
      "Only the classic firmware has a device name or a PIN") ||
    (kind === "classic" &&
      tx !== undefined &&
      (+tx % 4 !== 0 || +rx! !== +tx + 1) &&
      "The classic firmware takes TX, RX, CTS and RTS in a row, such as GP12 to GP15") ||
    (choice.sd && kind !== "classic" && "Only the classic firmware stores on an SD card") ||
    (choice.sd && +tx! === 16 && "The SD card has GP16 to GP19: give the UART other pins") ||
    (choice.compress &&
      board !== "espruino" &&
      "Only Espruino compresses: Kaluma has no native codec") ||
    (!fits(deviceName, 64) && "A device name has 1 to 64 bytes") ||
    (!fits(pin, 16) && "A PIN has 1 to 16 bytes");
  demand(!problem, problem as string);
}

export function kindOf(board: BoardName, { firmware = "uart" }: FirmwareChoice): string {
  return firmware.replace(`${board}-`, "").replace(/\.js$/, "");
}

/** The file in dist/firmware or, if other parts are asked for, a build with just those. */
export async function loadFirmware(
  board: BoardName,
  choice: FirmwareChoice = {},
  onProgress?: Progress,
): Promise<string> {
  const kind = kindOf(board, choice);
  check(board, kind, choice);
  const { baud, maxPacket, uart, tx, rx, password, card, deviceName, pin } = choice;
  const usual = isCheckedByDefault(board, kind);
  const { checked = usual } = choice;
  const extras: FirmwareFeatures = {
    srm: !!choice.srm,
    compress: !!choice.compress,
    browse: !!choice.browse && kind === "ble",
    gatt: !!choice.keepConsole && kind === "ble",
    password: !!password,
    card: !!card,
    sd: !!choice.sd,
  };
  const code =
    kind === APP || checked !== usual || Object.values(extras).includes(true)
      ? await buildFirmware(board, kind, { checked, ...extras }, onProgress)
      : await readFile(inDist(`firmware/${board}-${kind}.js`), "utf8");
  const whole = withSettings(code, board, {
    baud,
    maxPacket,
    uart,
    tx,
    rx,
    password,
    consolePassword: extras.gatt ? choice.consolePassword : undefined,
    card,
    deviceName,
    pin,
  });
  // The next app may follow without a reset, so the settings must not be a global.
  return kind === APP && whole !== code ? `(function(){${whole}})();\n` : whole;
}
