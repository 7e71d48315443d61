// Stack and RAM on a Puck.js's own firmware. Programs lie in Storage, and bytes come through
// Espruino's receive queue in pieces of 64.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { ObexClient } from "tiny-obex/node";
import { loadFirmware } from "../../dist/lib/bundler/firmware.js";
import { loadProgram, modulesOf } from "../../dist/lib/bundler/program.js";
import { filesOf } from "../../dist/lib/host/flash/espruino.js";
import { Nrf52 } from "../engines/Nrf52.js";
import { workout } from "../engines/workout.js";
import * as p from "../support/packets.js";
import { tempFolder } from "../support/rig.js";

export const BAUD = 115200;
const JSVAR_STEP = 10;

export const readyMade = async (choice) =>
  filesOf({ program: await loadFirmware("espruino", choice), modules: new Map() });

/** The files that `flash --entry` stores for this program. */
export async function makers(code) {
  const path = join(tempFolder(), "main.js");
  writeFileSync(path, code);
  return filesOf(await loadProgram("espruino", path));
}

/** A program as it is, beside the modules that it requires, as in the Web IDE. */
export const withModules = (program) => filesOf({ program, modules: modulesOf(program) });

export const sizeOf = (files) => [...files.values()].reduce((sum, { length }) => sum + length, 0);

export async function onPuck(files, measure) {
  const chip = new Nrf52("Puck.js");
  // If the firmware crashes for lack of memory, nothing else keeps Node alive until the client gives up.
  const alive = setInterval(() => {}, 1000);
  try {
    await chip.install(files);
    await chip.setBaud(BAUD);
    await chip.connectBle();
    return await measure(chip);
  } finally {
    clearInterval(alive);
    chip.stop();
  }
}

/** Bytes of C stack at boot and in each step of the workout. */
export const stackBySteps = (files, options) =>
  onPuck(files, async (chip) => {
    const used = {};
    const note = async (step) => ((used[step] = await chip.stackUsed()), chip.forgetStack());
    await note("boot");
    const failure = await workout(chip, options, note).catch((error) => error);
    return { used, failure };
  });

async function assertStored(chip, data) {
  const crc = await chip.evaluate('E.CRC32(require("Storage").read("a.bin"))>>>0');
  if (crc !== p.crc32(data).readUInt32BE()) throw new Error("The benchmark's data did not arrive");
}

/** The most JsVars that a program can hold while a PUT succeeds, by bisection. Undefined if none does. */
export async function jsVarsLeft(files, options) {
  const data = p.sample(2500);
  const { free, blocksize } = await onPuck(files, (chip) => chip.evaluate("process.memory()"));
  const holding = (count) =>
    onPuck(files, async (chip) => {
      // In small pieces, as a program's own data would be.
      const held = await chip.evaluate(
        `(function(u){for(held=[];held.length<${count / JSVAR_STEP};)held.push(new ArrayBuffer(${(JSVAR_STEP - 3) * blocksize}));return process.memory().usage-u})(process.memory().usage)`,
      );
      const limits = { timeout: 300, connectTimeout: 300, retries: 0 };
      const client = await ObexClient.connect(chip.transport("uart"), { ...options, ...limits });
      await client.put("a.bin", data);
      await chip.evaluate("delete held");
      await assertStored(chip, data);
      return held;
    });
  let most;
  for (let low = -1, high = Math.ceil(free / JSVAR_STEP); high - low > 1;) {
    const middle = (low + high) >> 1;
    const held = await holding(middle * JSVAR_STEP).catch(() => undefined);
    if (held === undefined) high = middle;
    else [low, most] = [middle, held];
  }
  return most;
}
