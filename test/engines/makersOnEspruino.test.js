// Makers' programs on real Espruino, each built with and without the optimiser.

import { test } from "uvu";
import { loadProgram } from "../../dist/lib/bundler/program.js";
import { compareBuilds, programsFor } from "../bundler/makers/index.js";
import { bootEspruino } from "./bootEspruino.js";

const canRun = process.env.ESPRUINO_BIN;
if (!canRun) console.log("Skipping makers' programs on Espruino: set ESPRUINO_BIN");

for (const [title, program] of programsFor("espruino")) {
  (canRun ? test : test.skip)(title, () =>
    compareBuilds(program, "espruino", async (entry, options) =>
      bootEspruino(await loadProgram("espruino", entry, options), program.peer),
    ),
  );
}

test.run();
