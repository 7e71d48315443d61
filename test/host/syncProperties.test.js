// Random trees, edits, awkward names and failures, through `sync` in both directions on each store.

import assert from "node:assert/strict";
import { join } from "node:path";
import fc from "fast-check";
import { test } from "uvu";
import { fuzz } from "../support/rig.js";
import { unfoldAll } from "./foldingDisk.js";
import { disk, foldingDisk, STORES, storeWith } from "./stores.js";
import { ancestry, optionsOf, prepare, storiesOf } from "./trees.js";

test.after.each(unfoldAll);

/** What a cut may leave of a file and a folder that were changing places. */
const isAside = (path) => /(^|\/)sync\d+\.tmp(\/|$)/.test(path);

/** The rules of docs/sync.md, for one run. */
class Rules {
  constructor(turn, local, store) {
    Object.assign(this, { turn, store });
    [this.from, this.to] = turn.up ? [local, store] : [store, local];
    [this.source, this.before] = [this.from.tree(), this.to.tree()];
  }

  /** The target takes two names for one, or the board does of which one is its own. */
  areOne(one, other) {
    const [a, b] = [one.split("/"), other.split("/")];
    const keys = [this.to.key, this.store.key];
    return (
      a.length === b.length && a.every((_, at) => keys.some((key) => key(a[at]) === key(b[at])))
    );
  }

  in(tree, path) {
    return [...tree].filter(([other]) => this.areOne(path, other));
  }

  isLeftOut(path) {
    return path === ".obexignore" || (!!this.turn.leftOut && /\.map(\/|$)/.test(path));
  }

  /** What the run has to copy. */
  wanted() {
    const isListed = (path, text) => this.from.lists(path, text === null);
    return [...this.source].filter(([path, text]) => !this.isLeftOut(path) && isListed(path, text));
  }

  missing(after) {
    const has = ([path, text]) => this.in(after, path).some(([, other]) => other === text);
    const isHollow = ([path, text]) =>
      text === null && !this.to.lists(path, true) && this.isHollow(path);
    return this.wanted().filter((entry) => !has(entry) && !isHollow(entry));
  }

  /** A folder with nothing but excluded things at its ends. */
  isHollow(folder) {
    const inside = [...this.source].filter(([path]) => ancestry(path).at(-2) === folder);
    return (
      inside.length &&
      inside.every(([path, text]) => this.isLeftOut(path) || (text === null && this.isHollow(path)))
    );
  }

  /** The first step of a path that the source lacks must be one that it could have listed. */
  isProvablyGone(path, text) {
    const isFolder = (one) => one !== path || text === null;
    const lacks = (one) =>
      !this.in(this.source, one).some(([, other]) => (other === null) === isFolder(one));
    const first = ancestry(path).find(lacks);
    return !!first && this.from.lists(first, isFolder(first));
  }

  checkNothingIsLost(after, { wasCut }) {
    const { deleting, maxDelete = Infinity } = this.turn;
    const gone = [];
    for (const [path, text] of this.before) {
      const now = [...after].find(([other]) => this.to.key(other) === this.to.key(path))?.[1];
      if (now === text) continue;
      assert.ok(!this.isLeftOut(path), `${path} is excluded`);
      const isFile = (one) => typeof one === "string";
      if (isFile(now) && isFile(text))
        assert.ok(
          this.in(this.source, path).some(([, own]) => own === now),
          `${path} is not the source's`,
        );
      else {
        assert.ok(deleting && this.isProvablyGone(path, text), `${path} was deleted`);
        gone.push(path);
      }
    }
    assert.ok(gone.length <= maxDelete, "too much was deleted");
    if (!gone.length || deleting === "deleteBefore") return;
    // A cut may come between deleting what is in the way and renaming the copy that waits beside it.
    const isInTheWay = ([one, text]) =>
      this.in(this.source, one).some(([, own]) => (own === null) !== (text === null));
    const obstacles = [...this.before].filter(isInTheWay).map(([one]) => one);
    const isSwapped = (path) =>
      ancestry(path).some((one) => obstacles.some((other) => this.areOne(one, other)));
    const missing = this.missing(after).filter(
      ([path]) => !(wasCut && gone.every(isSwapped) && isSwapped(path)),
    );
    assert.deepEqual(missing, [], `${gone} went although a copy had not succeeded`);
  }

  checkAlike(after, { unproven }) {
    assert.deepEqual(this.missing(after), [], "these are not at the target");
    const keys = this.wanted().map(([path]) => this.to.key(path));
    assert.equal(new Set(keys).size, keys.length, "two files became one");
    if (!this.turn.deleting) return;
    const holdsLeftOut = (path) =>
      [...after.keys()].some((one) => this.isLeftOut(one) && ancestry(one).includes(path));
    for (const [path, text] of after) {
      if (this.in(this.source, path).length || holdsLeftOut(path) || this.isLeftOut(path)) continue;
      if (!this.to.lists(path, text === null)) continue;
      const kept = ancestry(path).find((one) =>
        unproven.some((told) => told.path === join(this.to.root ?? "", one)),
      );
      assert.ok(kept, `${path} is still there, without a word`);
      const mayBeUnseen = /[^ -~]/.test(kept) && this.store.key("é") === "%C3%A9";
      assert.ok(
        mayBeUnseen || !this.from.lists(kept, after.get(kept) === null),
        `${kept} could have gone`,
      );
    }
  }
}

const brief = ({ action, path, size }) => [action, path, size].join(" ");
const pathsOf = ({ failures }) => failures.map((line) => line.slice(0, line.indexOf(": ")));

async function play(turn, local, store, seen) {
  prepare(turn, local, store);
  const { up, cutAt } = turn;
  const rules = new Rules(turn, local, store);
  const run = (more) =>
    store.synced(...(up ? [local.root, ":"] : [":", local.root]), { ...optionsOf(turn), ...more });

  const planned = await run({ dryRun: true });
  assert.deepEqual(rules.to.tree(), rules.before, "a dry run changed something");
  const result = await run({ cutAt });
  const after = rules.to.tree();
  assert.deepEqual(rules.from.tree(), rules.source, "the source changed");
  rules.checkNothingIsLost(after, result);
  if (result.wasCut && (result.ended || result.failed)) return seen.add("cut");
  assert.ok(
    ![...after.keys()].some(
      (path) => isAside(path) && !rules.before.has(path) && !rules.source.has(path),
    ),
  );
  if (!result.failed) rules.checkAlike(after, result);
  seen.add(result.failed ? "failed" : up ? "pushed" : "pulled");
  if (result.changes.some(({ action }) => action === "delete")) seen.add("deleted");

  // That a disk folds two new names together shows only once one of them is there.
  const isSurprise = rules.to.root && result.failures.some((line) => line.includes("takes it for"));
  if (!isSurprise && !result.wasCut)
    assert.deepEqual(
      [planned.changes.map(brief), pathsOf(planned)],
      [result.changes.map(brief), pathsOf(result)],
    );
  const again = await run();
  assert.deepEqual([again.changes, rules.to.tree()], [[], after], "a second run did something");
  assert.equal(!again.failed, !result.failed);
}

for (const name of STORES) {
  test(`${name}: no file is lost, success means alike, a dry run is right, and a second run does nothing`, async () => {
    const seen = new Set();
    await fc.assert(
      fc.asyncProperty(storiesOf(), async ([folds, turns]) => {
        const [local, store] = [folds ? foldingDisk() : disk(), await storeWith(name)];
        for (const turn of turns) await play(turn, local, store, seen);
        assert.deepEqual(store.board?.errors ?? [], []);
      }),
      { ...fuzz(80), includeErrorInReport: true },
    );
    assert.ok(seen.has("deleted") && seen.size > 3, `the sample has only ${[...seen]}`);
  });
}

test.run();
