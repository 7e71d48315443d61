import { readFile } from "node:fs/promises";
import { BoardName } from "../../sim/runtime";
import { inDist } from "../paths";
import type { Features } from "./bundle";

/** The ready-made firmware files. Each is built from board/BOARD/firmware/KIND.ts. */
export const FIRMWARE: Record<BoardName, string[]> = {
  espruino: ["uart", "inbox", "ble"],
  kaluma: ["uart"],
};

export async function buildFirmware(
  board: BoardName,
  kind: string,
  features: Features = {},
): Promise<string> {
  const { bundleFirmware } = await import("./bundle");
  return bundleFirmware(`${board}/firmware/${kind}`, board, features);
}

/** The file in dist/firmware or, if any feature is asked for, a larger build with just those. */
export async function loadFirmware(
  board: BoardName,
  kind = "uart",
  features: Features = {},
): Promise<string> {
  if (!FIRMWARE[board].includes(kind)) {
    throw new Error(
      `There is no "${kind}" firmware for ${board}: choose ${FIRMWARE[board].join(", ")}`,
    );
  }
  if (Object.values(features).some(Boolean)) return buildFirmware(board, kind, features);
  return readFile(inDist(`firmware/${board}-${kind}.js`), "utf8");
}
