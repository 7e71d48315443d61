// `npm test` takes a seeded sample of long work, and `npm run test:sweeps` does all of it.

import { createHash } from "node:crypto";

export const IN_FULL = !!process.env.SWEEPS;
const SEED = Number(process.env.FUZZ_SEED ?? 1);

/** The numbers below `count`; or `few` of them, with the first and the last, chosen by `label`. */
export function sweep(count, few, label = "") {
  const all = Array.from({ length: count }, (_, index) => index);
  if (IN_FULL || count <= few) return all;
  const rank = (index) => createHash("md5").update(`${SEED} ${label} ${index}`).digest("hex");
  const inner = all.slice(1, -1).map((index) => [rank(index), index]);
  const chosen = inner.sort().slice(0, few - 2);
  return [0, ...chosen.map(([, index]) => index).sort((a, b) => a - b), count - 1];
}

/** For a test that needs a build of its own, which takes seconds: `npm test` counts it as skipped. */
export const inSweeps = (test) => (IN_FULL ? test : test.skip);

/** fast-check's settings. FUZZ_RUNS and FUZZ_SEED make a longer run, or another one. */
export const fuzz = (runs) => ({
  numRuns: Number(process.env.FUZZ_RUNS ?? (IN_FULL ? runs : Math.ceil(runs / 8))),
  seed: SEED,
});

/**
 * Each set of parts is a build of several seconds. So a board that is to have any gets one of two
 * sets, with a password or without. In full, it gets just what it asks for.
 */
export function sharedFirmware(options = {}) {
  const { firmware, checked, srm, password, card } = options;
  if (IN_FULL || firmware || !(checked || srm || password || card)) return options;
  const owner = password ? undefined : "BEGIN:VCARD\r\nFN:Owner\r\nEND:VCARD\r\n";
  return { checked: true, srm: true, card: owner, ...options };
}
