// Makers' programs on the models. test/engines runs them on the real runtimes.

import { test } from "uvu";
import { BOARDS, inSweeps, rig } from "../support/rig.js";
import { compareBuilds, programsFor } from "./makers/index.js";
import { converse } from "./makers/peers.js";

/** These share a few builds of the library. */
const USUAL =
  /^(const with|variables with|the names that|beside an|classes that|a templ|a file (in|that))/;

for (const name of BOARDS) {
  for (const [title, program] of programsFor(name)) {
    (USUAL.test(title) ? test : inSweeps(test))(`${name}: ${title}`, () =>
      compareBuilds(program, name, async (entry, options) => {
        const [printed, heard] = [[], []];
        const onPrint = (text) => printed.push(text.trim());
        const { board, time } = await rig(name, { entry, onPrint, storage: 200_000, ...options });
        const write = (bytes) => time.after(50, () => board.uart.write(bytes));
        board.uart.onData = converse(program.peer, write, heard);
        await time.drive(new Promise((resolve) => time.after(2000, resolve)));
        return { printed: [...printed, ...board.errors.map(String)], heard };
      }),
    );
  }
}

test.run();
