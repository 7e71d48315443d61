// The rules of docs/sync.md, each on the plainest case. syncProperties.test.js mixes them.

import assert from "node:assert/strict";
import fs from "node:fs";
import { join } from "node:path";
import { test } from "uvu";
import { connect, sync } from "tiny-obex/node";
import { stopAll, until } from "../support/processes.js";
import { unfoldAll } from "./foldingDisk.js";
import { disk, fill, foldingDisk, storeWith } from "./stores.js";
import { setUp, tree } from "./support.js";

test.after.each(unfoldAll);
test.after.each(stopAll);

const here = (files) => fill(disk(), files);
const contentOf = (side) => Object.fromEntries(side.tree());
const done = ({ changes }) => changes.map(({ action, path }) => `${action} ${path}`);
const DELETE = { delete: true };

test("what a card lists in another spelling is neither sent again nor deleted, in either direction", async () => {
  const files = { "menü.txt": "soup", fotós: null, "fotós/a?.txt": "one" };
  const [local, card] = [here(files), await storeWith("Kaluma's card")];
  assert.equal((await card.synced(local.root, ":", DELETE)).changes.length, 3);
  for (const ends of [
    [local.root, ":"],
    [":", local.root],
  ]) {
    const { changes, unchanged, failures } = await card.synced(...ends, DELETE);
    assert.deepEqual([changes, unchanged, failures], [[], 2, []]);
  }
  assert.deepEqual(contentOf(local), files);
  assert.deepEqual(contentOf(card), {
    "men%C3%BC.txt": "soup",
    "fot%C3%B3s": null,
    "fot%C3%B3s/a%3F.txt": "one",
  });
});

for (const name of ["Espruino's card", "Kaluma's card", "a folder that ignores case"]) {
  test(`${name}: a file that was found equal, or was sent, under another case is not deleted`, async () => {
    const store = await storeWith(name, { "same.txt": "1", "edited.txt": "2" });
    const result = await store.synced(
      here({ "SAME.txt": "1", "Edited.txt": "3" }).root,
      ":",
      DELETE,
    );
    assert.deepEqual([done(result), result.failures], [["push :Edited.txt"], []]);
    assert.deepEqual([...store.tree().values()].sort(), ["1", "3"]);
  });

  test(`${name}: two files that it takes for one are reported, and the first stays`, async () => {
    const [local, store] = [here({ "A.txt": "1", "a.txt": "2" }), await storeWith(name)];
    const { failures } = await store.synced(local.root, ":");
    assert.match(
      failures.join("\n"),
      /^\S+a\.txt: Skipped, as the board takes it for \S+A\.txt[^\n]*$/,
    );
    assert.deepEqual(contentOf(store), { "A.txt": "1" });
  });
}

test("of two like names, a disk that ignores case takes one for that which differs only in case", async () => {
  const store = await storeWith("a folder that ignores case", { "a.txt": "1", "a.txt.": "2" });
  const { failures } = await store.synced(fill(disk(), { "A.TXT": "3" }).root, ":", {
    delete: true,
  });
  assert.deepEqual([failures, [...store.tree().values()]], [[], ["3"]]);
});

test("a peer that restarts while it is asked for a name has not said that it lacks it", async () => {
  const restartedAt = async (cutAt, here, options) => {
    const store = await storeWith("a folder that ignores case", { "a.txt": "own" });
    const result = await store.synced(fill(disk(), here).root, ":", { ...options, cutAt });
    assert.deepEqual([...store.tree()], [["a.txt", "own"]], `at request ${cutAt}`);
    return result;
  };
  for (let cutAt = 0; cutAt < 6; cutAt++) {
    const { ended, failed } = await restartedAt(cutAt, { "A.TXT": "twin", "a.txt": "own" });
    assert.ok(ended || failed, `success at request ${cutAt}`);
    await restartedAt(cutAt, { "A.TXT": "twin" }, { delete: true, exclude: ["A.TXT"] });
  }
});

test("a disk that ignores case and composition keeps what it fetched, and reports two files that it takes for one", async () => {
  const local = fill(foldingDisk(), { "LOG.csv": "old", "menu\u0308": "same" });
  const store = await storeWith("littlefs", { "log.csv": "new", "men\u00fc": "same" });
  assert.deepEqual((await store.synced(":", local.root, DELETE)).failures, []);
  assert.deepEqual([...local.tree().values()].sort(), ["new", "same"]);
  fill(store, { X: "1", x: "2" });
  assert.match(
    (await store.synced(":", local.root, DELETE)).failures.join(),
    /^:x: Skipped, as this computer takes it for :X/,
  );
  assert.equal(contentOf(local).X, "1");
});

test("what Espruino hides or cannot hold is kept here, with the reason, and what it lacks goes", async () => {
  const long = "a-name-of-more-than-28-bytes.txt";
  const mine = { ".env": "1", "app.js": "2", [long]: "3", old: null, "old/a.txt": "4" };
  const [local, board] = [
    here({ ...mine, "gone.txt": "5" }),
    await storeWith("Storage", { ".env": "1" }),
  ];
  const { unproven, failures } = await board.synced(":", local.root, DELETE);
  assert.deepEqual([contentOf(local), failures], [mine, []]);
  assert.deepEqual(
    unproven.map(({ path, reason }) => `${path.slice(local.root.length + 1)}: ${reason}`),
    [
      ...[".env", long, "app.js"].map(
        (name) => `${name}: the board hides that name, or cannot have it`,
      ),
      "old: the board has no folders",
    ],
  );
});

test("a folder goes only once the file that takes its place has arrived", async () => {
  const there = { data: null, "data/log.csv": "1" };
  const board = await storeWith("littlefs", there);
  const result = await board.synced(here({ data: "x".repeat(board.tooLarge) }).root, ":", DELETE);
  assert.deepEqual([result.failed, result.spared, contentOf(board)], [1, 2, there]);
  await board.synced(here({ data: "2" }).root, ":", DELETE);
  assert.deepEqual(contentOf(board), { data: "2" });
});

test("a name that differs only in case is not deleted when its successor does not fit", async () => {
  const board = await storeWith("Storage", { "logo.bin": "old" });
  const { failed } = await board.synced(
    here({ "Logo.bin": "x".repeat(board.tooLarge) }).root,
    ":",
    DELETE,
  );
  assert.deepEqual([failed, contentOf(board)], [1, { "logo.bin": "old" }]);
});

test("--size-only gives no file a time by which a later run would trust it", async () => {
  const [local, store] = [here({ a: "old" }), await storeWith("a folder", { a: "new" })];
  assert.equal((await store.synced(":", local.root, { sizeOnly: true })).unchanged, 1);
  const later = await store.synced(":", local.root, { checked: false });
  assert.deepEqual([later.comparedBy, contentOf(local)], ["time", { a: "new" }]);
});

test("a dry run foresees each refusal in the real run's words, and the deleting that it prevents", async () => {
  const board = await storeWith("Storage", { "old.txt": "1" });
  const { root } = here({
    "app.js": "1",
    "big.bin": "x".repeat(board.tooLarge),
    "in/a": "",
    ["n".repeat(29)]: "1",
    "ok.txt": "1",
  });
  const planned = await board.synced(root, ":", { ...DELETE, dryRun: true });
  assert.deepEqual([done(planned), planned.failed, planned.spared], [["push :ok.txt"], 4, 1]);
  assert.deepEqual(await board.synced(root, ":", DELETE), planned);
});

test("a watch tries a failed file again, though nothing has changed here, and tells of it once", async () => {
  const { cwd, dir, running } = await setUp("serve", { here: { a: "1" }, there: { "a/in": "" } });
  const [client, stop, failures] = [await connect(running.port), new AbortController(), []];
  let rounds = 0;
  const watching = sync(client, cwd, ":", {
    watch: true,
    signal: stop.signal,
    onFailure: (path) => failures.push(path),
    onRound({ failed }) {
      if (++rounds === 2) fs.rmSync(join(dir, "a"), { recursive: true });
      if (!failed) stop.abort();
    },
  });
  await until(() => stop.signal.aborted, "a round without failure").finally(() => stop.abort());
  assert.deepEqual([done(await watching), rounds, failures], [["push :a"], 3, [join(cwd, "a")]]);
  await client.close();
});

test("an exclusion is understood as Windows or a shell's completion writes it, or is refused", async () => {
  const local = here({ a: "1" });
  for (const pattern of [
    "logs\\old",
    ".\\logs\\old\\",
    "logs\\*",
    "'logs/old'",
    "./logs/old",
    ":www/logs/old",
    join(local.root, "logs/old"),
  ]) {
    const store = await storeWith("a folder", { "www/logs/old/1.csv": "1", "www/b": "2" });
    await store.synced(local.root, ":www", { ...DELETE, exclude: [pattern] });
    assert.deepEqual(
      tree(join(store.root, "www")),
      ["a", "logs", "logs/old", "logs/old/1.csv"],
      pattern,
    );
  }
  const store = await storeWith("a folder");
  for (const pattern of ["C:\\elsewhere\\logs", "../logs"])
    await assert.rejects(store.synced(local.root, ":", { exclude: [pattern] }), /lies outside/);
  await assert.rejects(store.synced(local.root, ":www\\logs"), /not with a backslash/);
});

test('"build/**" is what is in a folder, and no file called build', async () => {
  const store = await storeWith("a folder");
  await store.synced(here({ build: "1", "dist/a": "2" }).root, ":", {
    exclude: ["build/**", "dist/**"],
  });
  assert.deepEqual(contentOf(store), { build: "1", dist: null });
});

test("rm and mv take no other file for a name with brackets that has gone, or with a backslash", async () => {
  const { dir, command } = await setUp("serve", {
    there: { "scan1.txt": "", "scan2.txt": "", "logs1.csv": "" },
  });
  for (const [line, why] of [
    ["rm scan[1].txt", /Nothing is called "scan\[1\].txt"/],
    ["mv scan[1].txt b", /Nothing is called/],
    ["rm logs\\1.cs?", /not with a backslash/],
  ])
    assert.match((await command(line)).err, why);
  assert.equal((await command("rm scan[2-3].txt")).code, 0);
  assert.deepEqual(tree(dir), ["logs1.csv", "scan1.txt"]);
});

test("a full board points to --delete-before, which makes the room", async () => {
  const font = "x".repeat(12_000);
  const [{ root }, board] = [
    here({ "font-2.bin": font }),
    await storeWith("Storage", { "font-1.bin": font }),
  ];
  assert.match(
    (await board.synced(root, ":", DELETE)).failures.join(),
    /--delete-before makes room/,
  );
  for (const dryRun of [true, false])
    assert.deepEqual(done(await board.synced(root, ":", { deleteBefore: true, dryRun })), [
      "delete :font-1.bin",
      "push :font-2.bin",
    ]);
  assert.deepEqual(contentOf(board), { "font-2.bin": font });
});

test("past --max-delete nothing is deleted, the files are still copied, and the exit code is 1", async () => {
  const { dir, command } = await setUp("serve", { here: { a: "" }, there: { b: "", "c/d": "" } });
  for (const flag of ["--delete", "--delete-before"]) {
    const { code, err } = await command(`sync . : ${flag} --max-delete 2`);
    assert.deepEqual([code, tree(dir)], [1, ["a", "b", "c", "c/d"]]);
    assert.match(err, /more to delete than --max-delete allows: 3/);
  }
  assert.equal((await command("sync . : --max-delete 3")).code, 2);
  assert.deepEqual(
    [(await command("sync . : --delete --max-delete 3")).code, tree(dir)],
    [0, ["a"]],
  );
});

test("a .DS_Store that Espruino refuses points to .obexignore, and once named there blocks no deleting", async () => {
  const [local, board] = [
    here({ ".DS_Store": "x", "a.txt": "1" }),
    await storeWith("Storage", { "old.txt": "2" }),
  ];
  const { failures } = await board.synced(local.root, ":", DELETE);
  assert.ok(failures[0].endsWith(`name it in ${join(local.root, ".obexignore")}`), failures[0]);
  local.put(".obexignore", ".DS_Store\n");
  assert.deepEqual(
    [(await board.synced(local.root, ":", DELETE)).failures, contentOf(board)],
    [[], { "a.txt": "1" }],
  );
});

test(".obexignore holds in both directions, with negations, in subfolders, and as PowerShell writes it", async () => {
  const local = here({
    "a.log": "1",
    "keep.log": "2",
    "in/b.log": "3",
    "in/c": "4",
    c: "5",
    "tmp/x/d": "6",
  });
  fs.writeFileSync(
    join(local.root, ".obexignore"),
    "\ufeff*.log\r\n!keep.log\r\ntmp\\x\r\n",
    "utf16le",
  );
  local.put("in/.obexignore", "# ours\n!b.log\n/c\n");
  const [before, store] = [contentOf(local), await storeWith("a folder", { "theirs.log": "7" })];
  await store.synced(local.root, ":", DELETE);
  assert.deepEqual(tree(store.root), ["c", "in", "in/b.log", "keep.log", "theirs.log", "tmp"]);
  assert.deepEqual(
    [(await store.synced(":", local.root, DELETE)).failures, contentOf(local)],
    [[], before],
  );
});

test("an .obexignore that cannot be read lets nothing be deleted", async () => {
  const store = await storeWith("a folder", { old: "1" });
  const { root } = here({ ".obexignore/a": "" });
  await assert.rejects(store.synced(root, ":", DELETE), /\.obexignore cannot be read/);
  assert.deepEqual(contentOf(store), { old: "1" });
});

test.run();
