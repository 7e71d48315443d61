// The emulator's shortcut must change nothing that a test or a benchmark could see.

import { createHash } from "node:crypto";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { loadFirmware } from "../../dist/lib/bundler/firmware.js";
import { converse, PUTS_AND_GETS } from "../bundler/makers/peers.js";
import { Pico } from "./Pico.js";

const canRun = process.env.KALUMA_IMAGE && process.env.RP2040_BOOTROM;
if (!canRun) console.log("Skipping the emulator's own test: set KALUMA_IMAGE and RP2040_BOOTROM");

/** The processor and its memory at the end of a boot, and at each reply of a transfer. */
function history(program, sprints) {
  const pico = new Pico(program, { sprints, race: false });
  const [states, heard] = [[], []];
  const note = () => {
    const { core, sram } = pico.mcu;
    const memory = createHash("md5").update(sram).digest("hex");
    states.push([Math.round(pico.clock.nanos), core.cycles, core.APSR, ...core.registers, memory]);
  };
  pico.ask("6*7", /42/);
  note();
  pico.onUart = converse(PUTS_AND_GETS, (bytes) => (note(), pico.writeUart(bytes)), heard);
  assert.ok(pico.run(2000, () => heard.length === PUTS_AND_GETS.sends.length));
  return { states, heard };
}

(canRun ? test : test.skip)("Kaluma runs cycle for cycle as on rp2040js alone", async () => {
  const program = await loadFirmware("kaluma");
  assert.equal(history(program, true), history(program, false));
});

test.run();
