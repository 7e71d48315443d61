// Makers' programs on real Kaluma, each built with and without the optimiser.

import { test } from "uvu";
import { loadProgram } from "../../dist/lib/bundler/program.js";
import { compareBuilds, programsFor } from "../bundler/makers/index.js";
import { bootKaluma } from "./bootKaluma.js";

const canRun = process.env.KALUMA_IMAGE && process.env.RP2040_BOOTROM;
if (!canRun)
  console.log("Skipping makers' programs on Kaluma: set KALUMA_IMAGE and RP2040_BOOTROM");

for (const [title, program] of programsFor("kaluma")) {
  (canRun ? test : test.skip)(title, () =>
    compareBuilds(program, "kaluma", async (entry, options) =>
      bootKaluma(await loadProgram("kaluma", entry, options), program.peer),
    ),
  );
}

test.run();
