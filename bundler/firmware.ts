import { readFile } from "node:fs/promises";
import { demand } from "../src/io/error";
import { BoardName } from "./boards";
import { inDist } from "./paths";
import { Settings, withSettings } from "./settings";
import type { Features } from "./library/link";

/** The ready-made firmware files. Each is built from board/BOARD/firmware/KIND.ts. */
export const FIRMWARE: Record<BoardName, string[]> = {
  espruino: ["uart", "inbox", "ble"],
  kaluma: ["uart", "classic"],
};

export interface FirmwareChoice extends Settings {
  /** "uart" by default. */
  firmware?: string;
  /** On by default in Kaluma's UART firmware, whose driver now and then adds a byte. */
  checked?: boolean;
  srm?: boolean;
  compress?: boolean;
  /** Adds File Transfer to the BLE firmware. */
  browse?: boolean;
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
      exposed: { kept: [], alone: true },
      modern: board === "kaluma",
    },
    () => onProgress?.("optimising a firmware with these parts"),
  );
  return `(function(){${code}})();\n`;
}

const built = new Map<string, Promise<string>>();

function isCheckedByDefault(board: BoardName, kind: string): boolean {
  return board === "kaluma" && kind === "uart";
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

function check(board: BoardName, kind: string, choice: FirmwareChoice): void {
  const { maxPacket = 1024, password, browse, tx, rx, deviceName, pin } = choice;
  const fits = (text: string | undefined, most: number): boolean =>
    text === undefined || (text !== "" && Buffer.byteLength(text) <= most);
  const problem =
    (!FIRMWARE[board].includes(kind) &&
      `There is no "${kind}" firmware for ${board}: choose ${FIRMWARE[board].join(", ")}`) ||
    (!(Number.isInteger(maxPacket) && maxPacket >= 255 && maxPacket <= 32768) &&
      "A board's packets have 255 to 32768 bytes") ||
    (password === "" && "The password is empty") ||
    (browse && kind !== "ble" && kind !== "uart" && `The ${kind} firmware is an inbox only`) ||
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

/** The file in dist/firmware or, if other parts are asked for, a build with just those. */
export async function loadFirmware(
  board: BoardName,
  choice: FirmwareChoice = {},
  onProgress?: Progress,
): Promise<string> {
  const kind = (choice.firmware ?? "uart").replace(`${board}-`, "").replace(/\.js$/, "");
  check(board, kind, choice);
  const { baud, maxPacket, uart, tx, rx, password, card, deviceName, pin } = choice;
  const usual = isCheckedByDefault(board, kind);
  const { checked = usual } = choice;
  const extras: FirmwareFeatures = {
    srm: !!choice.srm,
    compress: !!choice.compress,
    browse: !!choice.browse && kind === "ble",
    password: !!password,
    card: !!card,
    sd: !!choice.sd,
  };
  const code =
    checked !== usual || Object.values(extras).includes(true)
      ? await buildFirmware(board, kind, { checked, ...extras }, onProgress)
      : await readFile(inDist(`firmware/${board}-${kind}.js`), "utf8");
  return withSettings(code, board, {
    baud,
    maxPacket,
    uart,
    tx,
    rx,
    password,
    card,
    deviceName,
    pin,
  });
}
