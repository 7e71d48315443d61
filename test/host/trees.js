// Random trees and edits for `sync`.

import fs from "node:fs";
import { join } from "node:path";
import fc from "fast-check";

/** Groups whose members some store folds together, spells differently, hides or refuses. */
const AWKWARD_NAMES = [
  ["a.txt", "A.TXT", "a.txt."],
  ["lib", "Lib", "lib "],
  ["x.d", "X.d"],
  ["men\u00fc.txt", "menu\u0308.txt", "men%C3%BC.txt", "MEN\u00dc.txt"],
  ["\u5199\u771f.jpg", "\u97f3\u697d.jpg"],
  ["what?.txt", "what%3F.txt"],
  [".env", "app.js", ".DS_Store"],
  [".obex-mine", "back\\slash.txt"],
  ["a-name-of-more-than-28-bytes.txt", "\u00e9".repeat(20) + ".txt"],
  ["<&'\">.txt", "c.map"],
];

/** Few sizes, so that most edits keep a file's size. */
const SIZES = [0, 6, 6, 6, 700, 2500];

/** An edit puts a file of this size, or with null a folder, at a path. */
export function editsOf(names, most = 7) {
  const path = fc.oneof(
    { weight: 2, arbitrary: fc.tuple(fc.constantFrom(...names)) },
    fc.array(fc.constantFrom(...names), { minLength: 1, maxLength: 3 }),
  );
  return fc.array(fc.tuple(path, fc.constantFrom(...SIZES, null)), { maxLength: most });
}

let versions = 0;

/** Makes those edits that the side can hold. No two files ever get the same text, unless empty. */
export function edit(side, edits, holds = () => true) {
  for (const [steps, size] of edits) {
    const kinds = new Map([...side.tree()].map(([path, text]) => [side.key(path), text === null]));
    const parts = steps.map((_, at) => ({
      path: steps.slice(0, at + 1).join("/"),
      folder: size === null || at < steps.length - 1,
    }));
    const fits = ({ path, folder }) => holds(path, folder) && kinds.get(side.key(path)) !== !folder;
    if (!parts.every(fits)) continue;
    for (const { path, folder } of parts) {
      if (!folder) side.put(path, "".padEnd(size, `${100_000 + versions++}`));
      else if (!kinds.has(side.key(path))) side.put(path, null);
    }
  }
}

const rarely = (arbitrary, freq) =>
  fc.oneof({ weight: freq, arbitrary: fc.constant(undefined) }, arbitrary);

function turnsOf(names) {
  const edits = editsOf(names);
  return fc.record({
    up: fc.boolean(),
    here: edits,
    there: edits,
    /** The local edits are only such as the store can take, or few runs to Storage would succeed. */
    fitting: fc.boolean(),
    /** Which of the local items go. */
    erased: fc.array(fc.nat(), { maxLength: 2 }),
    tooLarge: rarely(fc.constantFrom(...names), 5),
    deleting: fc.constantFrom("delete", "delete", "delete", "deleteBefore", undefined),
    maxDelete: rarely(fc.nat(3), 6),
    leftOut: rarely(fc.constantFrom("exclude", "ignore"), 2),
    checked: fc.constantFrom(undefined, false),
    cutAt: rarely(fc.nat(25), 4),
  });
}

/** Whether the local disk ignores case, and up to three turns of edits with a sync after each. */
export function storiesOf(choose = (names) => names) {
  const folds = rarely(fc.constant(true), 3);
  return fc
    .subarray(AWKWARD_NAMES, { minLength: 1, maxLength: 3 })
    .map((groups) => choose(["b.txt", "c.map", "img", ...groups.flat()]))
    .chain((names) => fc.tuple(folds, fc.array(turnsOf(names), { minLength: 1, maxLength: 3 })));
}

/** Makes a turn's edits on both sides. */
export function prepare(turn, local, store) {
  const items = [...local.tree().keys()];
  for (const index of items.length ? turn.erased : [])
    fs.rmSync(join(local.root, items[index % items.length]), { recursive: true, force: true });
  const fits = (path, folder) => store.lists(path, folder) && !store.guards?.(path);
  edit(local, turn.here, turn.fitting ? fits : undefined);
  if (turn.tooLarge && turn.up && store.tooLarge) edit(local, [[[turn.tooLarge], store.tooLarge]]);
  // The board's own program makes files that peers never see.
  const isHidden = (path, folder) => !folder && /^(\.env|app\.js)$/.test(path);
  edit(store, turn.there, (path, folder) => store.lists(path, folder) || isHidden(path, folder));
  fs.rmSync(join(local.root, ".obexignore"), { force: true });
  if (turn.leftOut === "ignore") local.put(".obexignore", "*.map\n");
}

export function optionsOf({ checked, leftOut, deleting, maxDelete }) {
  const exclude = leftOut === "exclude" ? ["*.map"] : [];
  return { checked, exclude, ...(deleting && { [deleting]: true, maxDelete }) };
}

/** A path, after the folders above it. */
export const ancestry = (path) =>
  path.split("/").map((_, at, steps) => steps.slice(0, at + 1).join("/"));
