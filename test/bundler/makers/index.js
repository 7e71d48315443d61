// Makers' programs, each with what it prints and what it says to a peer.

import * as assert from "uvu/assert";
import { project } from "../projects.js";
import files from "./files.js";
import { generate } from "./generated.js";
import names from "./names.js";
import starts from "./starts.js";
import values from "./values.js";

const GENERATED = Number(process.env.FUZZ_RUNS ?? 12);
const PORTS = { espruino: "Serial1", kaluma: "0" };

/** By title. SCENARIO picks some, and FUZZ_SEED and FUZZ_RUNS change the generated ones. */
export function programsFor(board) {
  const generated = generate({ seed: Number(process.env.FUZZ_SEED ?? 1), numRuns: GENERATED });
  return Object.entries({ ...names, ...starts, ...values, ...files, ...generated }).filter(
    ([title, program]) =>
      (program.board ?? board) === board && title.match(process.env.SCENARIO ?? ""),
  );
}

/** Writes its files, and gives the entry's path. */
export function entryOf({ files }, board) {
  const fill = (text) =>
    text.replaceAll('"LIB"', `"tiny-obex/${board}"`).replace(/\bPORT\b/g, PORTS[board]);
  const filled = Object.entries(files).map(([name, text]) => [name, text.trim ? fill(text) : text]);
  return project(Object.fromEntries(filled));
}

/**
 * @param run takes the entry's path and the build's options, and gives the lines `printed` and the
 * packets `heard`
 */
export async function compareBuilds(program, board, run) {
  const entry = entryOf(program, board);
  const plain = await run(entry, { unoptimised: true });
  assert.equal(
    [plain.printed, plain.heard.map((packet) => packet.slice(0, 2)).join(" ")],
    [program.prints, program.peer.codes],
    `without the optimiser:\n${Object.values(program.files)[0]}`,
  );
  assert.equal(
    await run(entry, {}),
    plain,
    `with the optimiser:\n${Object.values(program.files)[0]}`,
  );
}
