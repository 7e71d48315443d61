import { BoardName } from "./boards";
import { bytesOf } from "./byteStrings";
import { compileForBoards } from "./compile/index";
import { writeInDist } from "./paths";
import { bundleModules } from "./modules";
import { buildFirmware, FIRMWARE } from "./firmware";
import { asStored } from "./stored";

/** The last step of the build: everything that goes onto a board. */
export async function writeBoardFiles(): Promise<void> {
  compileForBoards();
  for (const board of Object.keys(FIRMWARE) as BoardName[]) {
    for (const kind of FIRMWARE[board]) {
      writeInDist(`firmware/${board}-${kind}.js`, await buildFirmware(board, kind));
    }
  }
  for (const [name, code] of await bundleModules()) {
    writeInDist(`espruino/${name}.js`, code);
    writeInDist(`storage/${name}`, bytesOf(asStored(code)));
  }
}
