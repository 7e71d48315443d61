// The phone examples on the models of both runtimes.

import fs from "node:fs";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { boardRig } from "../bluetooth/rig.js";
import { ROOT } from "../support/processes.js";
import { BOARDS, inSweeps } from "../support/rig.js";
import { EXAMPLES } from "./examples.js";
import { withHandset } from "./rig.js";

async function run(check, board, program) {
  const world = withHandset(await boardRig(board, program));
  const wait = (condition) => world.time.runUntil(condition, 20_000);
  await check({ ...world, wait, printed: () => world.printed.join("\n") });
  assert.equal(world.board.errors, []);
}

for (const [name, check] of Object.entries(EXAMPLES)) {
  test(`espruino: ${name}, with the modules in Storage`, () => {
    const code = fs.readFileSync(`${ROOT}/examples/espruino/${name}.js`, "utf8");
    return run(check, "espruino", { code });
  });

  for (const board of BOARDS) {
    inSweeps(test)(`${board}: ${name}`, () =>
      run(check, board, { entry: `examples/${board}/${name}.js` }),
    );
  }
}

test.run();
