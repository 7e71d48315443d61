// How often a replaced file makes Storage compact, and what a power cut then costs.

import { CrowdedBoard, version } from "../engines/CrowdedBoard.js";
import { Nrf52 } from "../engines/Nrf52.js";
import * as p from "../support/packets.js";
import { row } from "./report.js";

const COMPACTIONS = 2;

/** The replacements from one compaction to the next. */
async function period(board, replace) {
  const compacting = [];
  for (let number = 1; compacting.length < COMPACTIONS; number++)
    if (await board.erasesOf(() => replace(number))) compacting.push(number);
  return compacting[1] - compacting[0];
}

/** What is left of the program and of cfg.bin after a cut at each flash operation of a PUT. */
async function cuts(chip, free) {
  const crcOf = (bytes) => p.crc32(Buffer.from(bytes, "latin1")).readUInt32BE();
  const stored = (name) => chip.evaluate(`E.CRC32(require("Storage").read("${name}")||"")>>>0`);
  const found = { steps: 0, program: 0, file: 0 };
  for (; ; found.steps++) {
    const { program } = await CrowdedBoard.start(chip, { free });
    await chip.exchange("uart", p.connectToFolders());
    await chip.losePowerAfter(found.steps);
    for (const packet of p.putPackets("cfg.bin", version(1))) await chip.exchange("uart", packet);
    const { powered } = await chip.status();
    await chip.losePowerAfter(null);
    if (powered) return found;
    await chip.powerCycle();
    await chip.connectBle();
    if ((await stored(".bootcde")) !== crcOf(program)) found.program++;
    if (
      ![0, 1]
        .map(version)
        .map(crcOf)
        .includes(await stored("cfg.bin"))
    )
      found.file++;
  }
}

export async function benchCompaction() {
  const chip = new Nrf52("Puck.js");
  await chip.setBaud(115200);
  const board = await CrowdedBoard.start(chip, {});
  const client = await board.connect();
  const ours = await period(board, (number) => client.put("cfg.bin", version(number)));
  const write = (number) =>
    `require("Storage").write("cfg.bin",new Uint8Array(2000).fill(${number}))`;
  const plain = await period(board, (number) => chip.evaluate(write(number)));
  row("replacements of 2 kB for each compaction", ours, "", { beside: `Storage.write: ${plain}` });

  for (const [title, free] of [
    ["a replacement with room", undefined],
    ["one that compacts", 1000],
  ]) {
    const { steps, program, file } = await cuts(chip, free);
    const beside = `${program} lose the program, ${file} the file`;
    row(`power cuts in ${title}`, steps, "", { beside });
  }
  chip.stop();
}
