import { mkdir, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { BoardName } from "./boards";
import { bytesOf } from "./byteStrings";
import { compileForBoards } from "./compile/index";
import { inDist } from "./paths";
import { bundleModules } from "./modules";
import { buildFirmware, FIRMWARE } from "./firmware";
import { asStored } from "./stored";

async function write(path: string, code: string | Uint8Array): Promise<void> {
  await mkdir(dirname(inDist(path)), { recursive: true });
  await writeFile(inDist(path), code);
}

/** The last step of the build: everything that goes onto a board. */
export async function writeBoardFiles(): Promise<void> {
  compileForBoards();
  for (const board of Object.keys(FIRMWARE) as BoardName[]) {
    for (const kind of FIRMWARE[board]) {
      await write(`firmware/${board}-${kind}.js`, await buildFirmware(board, kind));
    }
  }
  for (const [name, code] of await bundleModules()) {
    await write(`espruino/${name}.js`, code);
    await write(`storage/${name}`, bytesOf(asStored(code)));
  }
}
