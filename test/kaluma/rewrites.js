import { ROOT } from "../support/processes.js";

export const REWRITES_PROGRAM = `${ROOT}/test/kaluma/rewrites.program.js`;

/** The program's cases in their order, and what each must give on the model and on real Kaluma. */
export const REWRITES = {
  fill: "done",
  "littlefs, rewritten": "old",
  "littlefs, rewritten and reused": "spoilt",
  "littlefs, grown and reused": "spoilt",
  untouched: "old",
  "other files written": "old",
  grown: "old",
  "grown and reused": "old",
  rewritten: "conflict",
  "rewritten before the last read": "conflict",
  "one byte ahead": "conflict",
  "one byte behind": "conflict",
  "one byte ahead, and reused": "conflict",
  "one byte ahead, and longer": "conflict",
  "one byte behind, by a peer": "conflict",
  shorter: "conflict",
  removed: "conflict",
  "closed by an earlier writer": "conflict",
  "open files": "0",
};

export const outcomesOf = (runCase) =>
  Object.fromEntries(Object.keys(REWRITES).map((title) => [title, runCase(title)]));
