// The client commands against peers that follow a script, and wrong command lines.

import fs from "node:fs";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import * as p from "../support/packets.js";
import { cli, stopAll } from "../support/processes.js";
import { against, folderWith, listing, many, refusedOnce, tree } from "./support.js";

test.after.each(stopAll);

const count = (peer, wanted) => peer.requests.filter(wanted).length;

test("a listing without end gets one refusal within a small heap", async () => {
  const page = many(100, (index) => `<file name="${index}${"x".repeat(250)}"/>`);
  function* withoutEnd() {
    yield "<folder-listing>";
    for (;;) yield page;
  }
  await refusedOnce("ls", withoutEnd, "listing is too large: the limit is 16 MiB");
});

test("a tree without bottom, or with too many folders, gets one refusal within a small heap", async () => {
  const deep = () => listing('<folder name="a"/><folder name="b"/><file name="f"/>');
  await refusedOnce("rm -r a b", deep, "32 levels deep");
  const wide = () => listing(many(900, (index) => `<folder name="${index}"/>`));
  await refusedOnce("pull /", wide, "20,000 folders");
});

test("many names cost one listing, whether it is given or refused", async () => {
  const names = Array.from({ length: 20 }, (_, index) => `f${index}`);
  const files = Object.fromEntries(names.map((name) => [name, name]));
  const list = () => listing(names.map((name) => `<file name="${name}"/>`).join(""));
  for (const [command, script] of [
    ["pull", { files, list }],
    ["pull", { files, list: () => undefined }],
    ["rm -r", { list }],
  ]) {
    const { code, out, peer } = await against(script, `${command} ${names.join(" ")}`);
    assert.equal(
      [code, out.match(/\n/g).length, count(peer, ({ listing }) => listing)],
      [0, 20, 1],
    );
  }
});

test("each name that cannot be fetched is reported, and the rest goes on", async () => {
  const files = ["odd", "gone", "twice", "twice", "z"].map((name) => `<file name="${name}"/>`);
  const { code, err, cwd } = await against(
    {
      list: ([folder]) =>
        folder ? "<folder-listing><fi" : listing(files.join("") + '<folder name="cut"/>'),
      files: { twice: "1", z: "2" },
      quirk: ({ name }) => (name === "odd" ? p.packet(0xb7) : undefined),
    },
    "pull / --force",
  );
  assert.equal([code, tree(cwd)], [1, ["twice", "z"]]);
  assert.match(
    err,
    /cut: The folder listing.*\n.*gone: .*not found.*\n.*odd: .*\(0xB7\)\n.*twice: /,
  );
});

test("one command does not replace its own files, and a skipped link is no success", async () => {
  const files = { "a/x": "1", "b/x": "2" };
  const pulled = await against({ files }, "pull a/x b/x --force");
  assert.equal([pulled.code, fs.readFileSync(join(pulled.cwd, "x"), "utf8")], [1, "1"]);
  const cwd = folderWith({ ...files, c: null });
  fs.symlinkSync("../a", join(cwd, "c/link"));
  const { code, err, peer } = await against({}, "push a/x b/x c", cwd);
  assert.equal([code, peer.stored], [1, { x: "1" }]);
  assert.match(err, /b\/x: x has just been pushed from a\/x.*\n.*link: Skipped/);
});

test("a trailing slash never means a file", async () => {
  const list = () => listing('<file name="log"/>');
  for (const [line, words] of [
    ["mv log archive/", "There is no folder archive"],
    ["rm log/", "not a folder"],
  ]) {
    const { code, err, peer } = await against({ list }, line);
    assert.equal([code, count(peer, ({ name }) => name === "log")], [1, 0]);
    assert.match(err, words);
  }
});

test("a wrong command line exits with 2, and does nothing", async () => {
  const cwd = folderWith({});
  for (const line of [
    "ls --port tcp://127.0.0.1",
    "ls --port 127.0.0.1:1",
    `ls --port none --user ${"u".repeat(21)}`,
    "push a --port none --to ..",
    "push a --port none --to b --inbox",
    "serve served --listen foo",
    "sim --board kaluma --firmware foo --listen 127.0.0.1:0",
  ])
    assert.is((await cli(line.split(" "), { cwd })).code, 2, line);
  assert.equal(tree(cwd), []);
});

test.run();
