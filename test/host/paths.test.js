// Paths as people type them: with a colon, as for cp, and where no shell expands a pattern.

import assert from "node:assert/strict";
import fs from "node:fs";
import { join } from "node:path";
import { test } from "uvu";
import { folderServices, FolderStore, ServerSession, streamTransport } from "tiny-obex/node";
import { CLI, cli, mustRun, run, serveTcp, stopAll } from "../support/processes.js";
import { inSweeps } from "../support/rig.js";
import { foldingFolder, unfoldAll } from "./foldingDisk.js";
import { contentOf } from "./peers.js";
import { folderWith, setUp, tree } from "./support.js";

const slow = inSweeps(test);

test.after.each(stopAll);
test.after.each(unfoldAll);

/** The command, in a Node that says that it runs on Windows. */
function onWindows({ cwd, running }, ...args) {
  const pretence = `data:text/javascript,Object.defineProperty(process,"platform",{value:"win32"})`;
  return run(process.execPath, ["--import", pretence, CLI, ...args, "--port", running.port], {
    cwd,
  });
}

test("a leading colon means the board in every command", async () => {
  const { cwd, dir, succeeds } = await setUp("serve", {
    here: { b: "2" },
    there: { "www/a": "1" },
  });
  assert.match(await succeeds("ls :www"), / a\n$/);
  await succeeds("push b --to :www --as :c");
  await succeeds("mkdir :logs");
  await succeeds("mv :www/a :logs");
  assert.equal(await succeeds("cat :*/?"), "12");
  await succeeds("pull :www/c --as d");
  await succeeds("rm -r :www");
  assert.deepEqual([tree(dir), contentOf(cwd)], [["logs", "logs/a"], { b: "2", d: "2" }]);
});

slow(
  "a colon where only this computer can be meant is refused, and mv crosses no sides",
  async () => {
    const { cwd, dir, command, succeeds } = await setUp("serve", {
      here: { a: "1" },
      there: { a: "2", b: "3" },
    });
    for (const line of ["push :a", "pull a --out :x", "pull a --as :x", "serve :x"])
      assert.match((await command(line)).err, /must be on this computer/, line);
    for (const line of ["mv a :c", "mv :b ."])
      assert.match((await command(line)).err, /mv works within the board/, line);
    await succeeds("mv b :c");
    assert.deepEqual([tree(cwd), tree(dir)], [["a"], ["a", "c"]]);
  },
);

slow("a name that itself begins with a colon is still reached, and never mistaken", async () => {
  const there = { ":old": "1", ":x": "2", x: "3", ":y": "4", y: "5" };
  const { dir, command, succeeds } = await setUp("serve", { here: { ":mine": "6" }, there });
  await succeeds("push :mine");
  await succeeds("mv :old new");
  assert.match((await command("rm :x")).err, /has both "x" and ":x": write \.\/x or \.\/:x/);
  await succeeds("rm ./:x ?y");
  assert.deepEqual(contentOf(dir), { ":mine": "6", new: "1", x: "3", y: "5" });
});

const SIDES = {
  "to the board": ["", ":"],
  "from the board": [":", ""],
  "on the board": [":", ":"],
};
const FORMS = [
  ["site/.", "www"],
  ["site", "www"],
  ["site/", "www/"],
  ["site", "new/"],
  ["site/.", "new"],
  ["site/in/.", "."],
  ["site/a/", "www"],
  ["site/a", "new/"],
];

for (const [name, [fromMark, toMark]] of Object.entries(SIDES)) {
  for (const [from, to] of FORMS) {
    // BSD's cp reads "site/" in another way.
    const onLinux =
      process.platform === "linux" ? (from + to === "site/.www" ? test : slow) : test.skip;

    onLinux(`cp -r ${from} ${to} does ${name} what the system's cp does`, async () => {
      const files = { "site/a": "new", "site/.b": "1", "site/in/c": "2", "www/a": "old" };
      const judge = folderWith(files);
      const theirs = await run("cp", ["-r", from, to], { cwd: judge });
      const { cwd, dir, command } = await setUp("serve", { here: files, there: files });
      const { code, err } = await command(`cp -rf ${fromMark}${from} ${toMark}${to}`);
      assert.deepEqual([code, contentOf(toMark ? dir : cwd)], [theirs.code, contentOf(judge)], err);
    });
  }
}

slow('"site/." is its contents to push and pull too, and rm and mv refuse it', async () => {
  const { cwd, dir, running, command, succeeds } = await setUp("serve", {
    here: { "site/a": "1" },
  });
  await succeeds("push site/. --to www");
  await succeeds("pull www/. --out back");
  for (const line of ["rm -r www/.", "rm -r www/a/../../www/in/..", "mv www/. other"])
    assert.match((await command(line)).err, /ends in "\." or "\.\."/, line);
  const inSite = (...args) =>
    mustRun(process.execPath, [CLI, ...args, "--port", running.port], { cwd: join(cwd, "site") });
  await inSite("push", ".");
  await inSite("cp", "-r", ".", ":");
  assert.deepEqual(
    [tree(dir), tree(join(cwd, "back"))],
    [["a", "site", "site/a", "www", "www/a"], ["a"]],
  );
});

test("push and cp expand the patterns that reach them, and a name that exists means itself", async () => {
  const here = {
    "a.csv": "",
    "B.CSV": "",
    ".c.csv": "",
    "[2019]/in/d.csv": "",
    "e[1]": "",
    e1: "",
  };
  const { cwd, dir, command, succeeds } = await setUp("serve", { here, there: { www: null } });
  fs.symlinkSync("..", join(cwd, "[2019]/loop"));
  await succeeds("push *.csv e[1]");
  await succeeds(`cp ${cwd}/[2019]/**/*.csv [2019]/../?1 :www`);
  assert.deepEqual(tree(dir), ["a.csv", "e[1]", "www", "www/d.csv", "www/e1"]);
  const { code, out, err } = await command("push *.txt e1");
  assert.deepEqual([code, out], [1, "pushed e1 (0 B)\n"]);
  assert.match(err, /\*\.txt: There is no such file, and nothing here matches/);
  assert.match((await command("push e* --as x")).err, /matches several/);
});

test("on Windows a pattern may have backslashes, any case, and the quotes that cmd.exe leaves", async () => {
  const both = await setUp("serve", { here: { "logs/a.csv": "", "logs/B.CSV": "" } });
  assert.equal((await onWindows(both, "push", ".\\logs\\*.csv")).err, "");
  assert.deepEqual(tree(both.dir), ["B.CSV", "a.csv"]);
  assert.equal((await onWindows(both, "cp", "':*.csv'", ".")).err, "");
  assert.ok(fs.existsSync(join(both.cwd, "a.csv")));
  const { code, err } = await onWindows(both, "push", "a.csv", "--to", "C:/Program Files/Git/www");
  assert.deepEqual([code, /leave out its first slash/.test(err)], [2, true]);
});

slow(
  'a "~" that no shell has expanded is the home folder, and a quote that Windows has left is none',
  async () => {
    const both = await setUp("serve", { here: { home: null }, there: { a: "1" } });
    const env = { HOME: join(both.cwd, "home") };
    for (const line of ["pull a --out=~/x", "sync : ~/y", "cp :a ~"])
      await both.succeeds(line, { env });
    assert.equal((await onWindows(both, "sync", ":", 'My files"')).code, 0);
    const { code, err } = await onWindows(both, "sync", ":", 'Other files" --dry-run');
    assert.deepEqual([code, /no backslash before a quote/.test(err)], [2, true]);
    assert.deepEqual(
      tree(both.cwd).filter((path) => path.endsWith("a")),
      ["My files/a", "home/a", "home/x/a", "home/y/a"],
    );
  },
);

test("push leaves out what .obexignore names, and reports two files that the peer takes for one", async () => {
  const cwd = folderWith({
    "site/.obexignore": "*.map",
    "site/a.map": "",
    "site/B": "1",
    "site/b": "2",
  });
  const dir = foldingFolder();
  const address = await serveTcp(
    (socket) => new ServerSession(streamTransport(socket), folderServices(new FolderStore(dir))),
  );
  const { code, err } = await cli(["push", "site", "--port", `tcp://${address}`], { cwd });
  assert.match(err, /^tiny-obex: site\/b: Skipped, as the board takes it for site\/B/);
  assert.deepEqual([code, contentOf(dir)], [1, { site: null, "site/B": "1" }]);
});

test.run();
