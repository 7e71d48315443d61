// `sync` with rsync as its judge, and .obexignore with git.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fc from "fast-check";
import { test } from "uvu";
import { disk, fill, STORES, storeWith } from "../host/stores.js";
import { ancestry, edit, editsOf, optionsOf, prepare, storiesOf } from "../host/trees.js";
import { fuzz, tempFolder } from "../support/rig.js";

const copyOf = (tree) => fill(disk(), Object.fromEntries(tree));
const only = (tree, test) => new Map([...tree].filter(([path, text]) => test(path, text)));
const listedBy = (side, tree = side.tree()) =>
  only(tree, (path, text) => side.lists(path, text === null));

/** What rsync makes of copies of two trees. */
function rsync(source, target, flags) {
  const [from, to] = [copyOf(source), copyOf(target)];
  const { error, status, stdout, stderr } = spawnSync(
    "rsync",
    ["--recursive", "--checksum", "--exclude=.obexignore", ...flags, from.root + "/", to.root],
    { encoding: "utf8" },
  );
  if (error) throw error;
  // 23 is a partial transfer.
  assert.ok(status === 0 || status === 23, stdout + stderr);
  return { failed: status !== 0, tree: to.tree() };
}

/** Plays one turn. Returns whether the two trees could be compared in full. */
async function judge(turn, local, store) {
  prepare(turn, local, store);
  const [from, to] = turn.up ? [local, store] : [store, local];
  const [source, before] = [listedBy(from), listedBy(to)];
  const flags = [turn.deleting && "--delete", turn.leftOut && "--exclude=*.map"].filter(Boolean);
  const theirs = rsync(source, before, flags);
  const ours = await store.synced(
    ...(turn.up ? [local.root, ":"] : [":", local.root]),
    optionsOf(turn),
  );
  const after = listedBy(to);
  for (const [path, text] of before) {
    // A card's two spellings of a name are two files to rsync.
    const isRespelled = [...source.keys()].some(
      (one) => one !== path && store.key(one) === store.key(path),
    );
    if (theirs.tree.get(path) === text && !isRespelled)
      assert.equal(after.get(path), text, `rsync keeps ${path}`);
  }
  if (ours.failed) {
    const all = [...local.tree(), ...store.tree()];
    const canHold = all.every(([path, text]) => store.lists(path, text === null));
    const isGuarded = [...source.keys(), ...before.keys()].some((path) => to.guards?.(path));
    // An earlier turn may have fetched a file under the card's spelling, beside its own.
    const hasTwins = new Set([...local.tree().keys()].map(store.key)).size < local.tree().size;
    const isOwn = (line) => hasTwins && line.includes("takes it for");
    // Without --delete, rsync still deletes a file that is in a folder's way.
    if (canHold && !isGuarded && turn.deleting && !ours.failures.some(isOwn))
      assert.ok(theirs.failed, `only sync fails: ${ours.failures}`);
    return false;
  }
  const kept = ours.unproven.map(({ path }) => path.slice(local.root.length + 1));
  const isKept = (path) => ancestry(path).some((one) => kept.includes(one));
  const entriesOf = (tree) => {
    const entries = [
      ...only(tree, (path, text) => to.lists(to.key(path), text === null) && !isKept(path)),
    ];
    const isOld = ([path]) => !source.has(path);
    // Of two spellings, that of the source counts.
    const keyed = entries
      .sort((a, b) => isOld(b) - isOld(a))
      .map(([path, text]) => [store.key(path), text]);
    return new Map(keyed);
  };
  assert.deepEqual(entriesOf(after), entriesOf(theirs.tree));
  return true;
}

for (const name of STORES) {
  test(`${name}: sync keeps all that rsync keeps, and where it succeeds makes the same tree`, async () => {
    const { key } = await storeWith(name);
    // rsync knows nothing of two names that are one.
    const distinct = (names) => [...new Map(names.map((one) => [key(one), one])).values()];
    let [judged, compared] = [0, 0];
    await fc.assert(
      fc.asyncProperty(storiesOf(distinct), async ([, turns]) => {
        const [local, store] = [disk(), await storeWith(name)];
        for (const turn of turns) {
          // Nor of a store that is full, and its --max-delete deletes up to the limit.
          compared += await judge(
            { ...turn, tooLarge: undefined, maxDelete: undefined },
            local,
            store,
          );
          judged++;
        }
      }),
      { ...fuzz(200), includeErrorInReport: true },
    );
    assert.ok(compared > judged / 4, `only ${compared} of ${judged} were compared in full`);
  });
}

const NAMES = ["a.txt", "A.TXT", "c.map", "lib", "img", ".env", "a b (1).txt", "[1].c", "#x", "!y"];
const STEPS = [...NAMES.slice(0, 7), "*", "*.map", "?.txt", "[a-c].*", "l*", "\\[1\\].c"];

/** Such as "/lib/*.map" or "img/". */
function patternsOf(steps, ends) {
  const path = fc.oneof(
    fc.tuple(fc.constantFrom(...steps)),
    fc.tuple(fc.constantFrom(...steps), fc.constantFrom(...steps)),
  );
  return fc
    .tuple(fc.constantFrom("", "", "/", "**/"), path, fc.constantFrom("", "", "", ...ends))
    .map(([start, middle, end]) => start + middle.join("/") + end);
}

test("--exclude leaves out, and spares, what rsync's does", async () => {
  const trees = editsOf(NAMES, 20);
  const patterns = fc.array(patternsOf(STEPS, ["/", "/**"]), { minLength: 1, maxLength: 3 });
  let mattered = 0;
  await fc.assert(
    fc.asyncProperty(trees, trees, patterns, async (here, there, exclude) => {
      const [local, store] = [disk(), await storeWith("a folder")];
      edit(local, here);
      edit(store, there);
      // To rsync, a path counts from the top only if it starts with a slash.
      const anchored = exclude.map((one) => (/^(?!\/|\*\*).*\/./.test(one) ? "/" + one : one));
      const flags = anchored.map((one) => `--exclude=${one}`);
      const theirs = rsync(local.tree(), store.tree(), ["--delete", ...flags]);
      const { failures } = await store.synced(local.root, ":", { delete: true, exclude });
      // rsync deletes an excluded file that is in a folder's way.
      if (failures.length)
        return failures.forEach((line) => assert.match(line, /excluded|not been deleted/));
      assert.deepEqual(store.tree(), theirs.tree);
      mattered += +(theirs.tree.size !== local.tree().size);
    }),
    { ...fuzz(800), includeErrorInReport: true },
  );
  assert.ok(mattered > 10, `the patterns mattered only ${mattered} times`);
});

test(".obexignore leaves out what git would, in subfolders too", async () => {
  const pattern = patternsOf([...STEPS, "**", "[!a]*", "\\#x", "\\!y", "#x"], ["/", "/**", " "]);
  const line = fc.tuple(fc.constantFrom("", "", "!"), pattern).map((parts) => parts.join(""));
  const file = fc.tuple(fc.array(line, { maxLength: 5 }), fc.constantFrom("\n", "\r\n"));
  const gitDir = tempFolder();
  const git = (...args) => {
    const { status, stdout, stderr } = spawnSync("git", args, { encoding: "utf8" });
    assert.equal(status, 0, stderr);
    return stdout;
  };
  git("init", "--bare", gitDir);
  let mattered = 0;
  await fc.assert(
    fc.asyncProperty(
      editsOf(NAMES, 30),
      fc.array(file, { minLength: 1, maxLength: 5 }),
      async (edits, files) => {
        const [local, store] = [disk(), await storeWith("a folder")];
        edit(local, edits);
        const filesIn = (side) => [...only(side.tree(), (_, text) => text !== null).keys()].sort();
        const all = filesIn(local);
        const folders = ["", ...only(local.tree(), (_, text) => text === null).keys()];
        files
          .slice(0, folders.length)
          .forEach(([lines, end], at) => local.put(`${folders[at]}/.obexignore`, lines.join(end)));
        const wanted = git(
          ...[
            "-C",
            local.root,
            `--git-dir=${gitDir}`,
            "--work-tree=.",
            "ls-files",
            "--others",
            "-z",
          ],
          ...["--exclude-per-directory=.obexignore", "--exclude=.obexignore"],
        )
          .split("\0")
          .filter(Boolean)
          .sort();
        assert.deepEqual((await store.synced(local.root, ":")).failures, []);
        assert.deepEqual(filesIn(store), wanted);
        mattered += +(wanted.length < all.length);
      },
    ),
    { ...fuzz(1600), includeErrorInReport: true },
  );
  assert.ok(mattered > 20, `the rules mattered only ${mattered} times`);
});

test.run();
