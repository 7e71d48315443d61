import { BoardName } from "./boards";
import { bytesOf } from "./byteStrings";
import { compileForBoards } from "./compile/index";
import { writeInDist } from "./paths";
import { bundleModules } from "./library/modules";
import { buildFirmware, FIRMWARE } from "./firmware";
import { asStored } from "./output/stored";

/** The last step of the build: everything that goes onto a board. */
export async function writeBoardFiles(say: (step: string) => void = () => {}): Promise<void> {
  say("compiling for the boards");
  compileForBoards();
  for (const board of Object.keys(FIRMWARE) as BoardName[]) {
    for (const kind of FIRMWARE[board]) {
      say(`optimising ${board}-${kind}.js`);
      writeInDist(`firmware/${board}-${kind}.js`, await buildFirmware(board, kind));
    }
  }
  say("optimising the modules for Espruino");
  for (const [name, code] of await bundleModules()) {
    writeInDist(`espruino/${name}.js`, code);
    writeInDist(`storage/${name}`, bytesOf(asStored(code)));
  }
}
