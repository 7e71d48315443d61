import fs from "node:fs";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { sync } from "tiny-obex/node";
import * as p from "../support/packets.js";
import { inSweeps, rejection } from "../support/rig.js";
import { contentOf, PEERS, peerWith } from "./peers.js";
import { folderWith, listing, scripted, tree } from "./support.js";

const BIG = p.sample(6000);
const THEN = new Date("2020-03-04T05:06:07Z");

const done = ({ changes }, root = "\0") =>
  changes.map(({ action, path }) => `${action} ${path.replace(root, "")}`);

/** Changes a file's last byte, and neither its size nor its time. */
function touchUp(path) {
  const bytes = fs.readFileSync(path);
  const { atime, mtime } = fs.statSync(path);
  bytes[bytes.length - 1] ^= 1;
  fs.writeFileSync(path, bytes);
  fs.utimesSync(path, atime, mtime);
}

/** Options that gather the failures. */
function noting(options) {
  const failures = [];
  const onFailure = (path, { message }) => failures.push(`${path}: ${message}`);
  return { ...options, failures, onFailure };
}

for (const name of PEERS) {
  test(`${name}: an unchanged file costs a few bytes, and a change of the same size and time is found`, async () => {
    const here = folderWith({ "a.bin": BIG, "b.bin": BIG, "é.txt": "é", "empty.txt": "" });
    const { client, cost, content } = await peerWith(name);
    assert.is((await cost(sync(client, here, ":"))).changes.length, 4);
    const again = await cost(sync(client, here, ":"));
    assert.equal([again.changes, again.unchanged, again.comparedBy], [[], 4, "fingerprint"]);
    assert.ok(again.bytes < 4 * 200, `${again.bytes} bytes`);
    touchUp(join(here, "b.bin"));
    assert.equal(done(await cost(sync(client, here, ":"))), ["push :b.bin"]);
    assert.equal(content(), contentOf(here));
    touchUp(join(here, "a.bin"));
    assert.equal(done(await cost(sync(client, ":", here)), here), ["pull /a.bin"]);
    assert.ok(fs.readFileSync(join(here, "a.bin")).equals(BIG));
  });

  test(`${name}: a log that has grown comes from where the copy ends, and a new one whole`, async () => {
    const here = folderWith({ "log.csv": BIG });
    const grown = Buffer.concat([BIG, Buffer.from("1,2,3\n")]);
    const { client, cost, content, write } = await peerWith(name, { "log.csv": grown });
    const { changes, bytes } = await cost(sync(client, ":", here));
    assert.equal([changes[0].kept, bytes < 500, contentOf(here)], [6000, true, content()]);
    write("log.csv", Buffer.concat([Buffer.from("new"), grown]));
    assert.is((await cost(sync(client, ":", here))).changes[0].kept, 0);
    assert.equal(contentOf(here), content());
  });

  test(`${name}: --delete spares what is excluded, and a dry run tells the same and does nothing`, async () => {
    const here = folderWith({ "new.txt": "1", "a.map": "2" });
    const there = { "old.txt": "3", "b.map": "4" };
    const { client, drive, content } = await peerWith(name, there);
    const options = { delete: true, exclude: ["*.map"] };
    const planned = await drive(sync(client, here, ":", { ...options, dryRun: true }));
    assert.equal([done(planned), content()], [["push :new.txt", "delete :old.txt"], there]);
    assert.equal(await drive(sync(client, here, ":", options)), planned);
    assert.equal(content(), { "new.txt": "1", "b.map": "4" });
  });

  test(`${name}: nothing is deleted after a transfer has failed`, async () => {
    const here = folderWith({ ".obex-mine": "1", "z.txt": "2" });
    const { client, drive, content } = await peerWith(name, { "old.txt": "3" });
    const error = await rejection(drive(sync(client, here, ":", { delete: true })));
    assert.match(error.message, /\.obex-mine: Names that start with/);
    assert.equal(content(), { "old.txt": "3", "z.txt": "2" });
  });

  test(`${name}: without checks it goes by time if there is one, and else by content`, async () => {
    const here = folderWith({ "a.bin": BIG, "b.bin": BIG });
    const { client, cost, content } = await peerWith(name, {}, { checked: false });
    await cost(sync(client, here, ":"));
    const again = await cost(sync(client, here, ":"));
    assert.equal(
      [again.unchanged, again.comparedBy, again.bytes < 1000],
      [2, ...(name === "serve" ? ["time", true] : ["content", false])],
    );
    touchUp(join(here, "a.bin"));
    for (const file of ["a.bin", "b.bin"]) fs.utimesSync(join(here, file), THEN, THEN);
    assert.equal(done(await cost(sync(client, here, ":", { sizeOnly: true }))), []);
    assert.equal(done(await cost(sync(client, here, ":"))), ["push :a.bin"]);
    assert.equal(content(), contentOf(here));
  });
}

for (const name of ["kaluma", "serve"]) {
  test(`${name}: folders come and go, and a file and a folder change places only with --delete`, async () => {
    const here = folderWith({ "a/b/c": "1", void: null, x: "2", "y/z": "3" });
    const { client, drive, content } = await peerWith(name);
    await drive(sync(client, here, ":top/www"));
    const back = folderWith({ "x/in": "4", y: "5", "gone/deep/f": "6", "held/k.keep": "7" });
    const careful = noting();
    await drive(sync(client, ":top/www", back, careful));
    assert.match(
      careful.failures.join("\n"),
      /x is in the way: it is a folder.*\n.*y is in the way/,
    );
    await drive(sync(client, ":top/www", back, { delete: true, exclude: ["*.keep"] }));
    assert.equal(contentOf(back), { ...contentOf(here), held: null, "held/k.keep": "7" });
    await drive(sync(client, folderWith({ top: "8" }), ":", { delete: true }));
    assert.equal([content(), client.folder], [{ top: "8" }, []]);
  });
}

test("an Espruino program's own log is taken up where the copy ends, even if it grows after the listing", async () => {
  const here = folderWith({});
  const { board, client, drive } = await peerWith("espruino");
  const append = (text) =>
    board.evaluate(`require("Storage").open("log.csv", "a").write("${text}")`);
  for (let count = 0; count < 9; count++) append("x".repeat(1000));
  await drive(sync(client, ":", here));
  const { changes } = await drive(sync(client, ":", here, { onListed: () => append("late") }));
  assert.equal(
    [changes[0].kept, contentOf(here)],
    [9000, { "log.csv": "x".repeat(9000) + "late" }],
  );
});

test("a board without folders gets the other files, and one refusal for each folder", async () => {
  const { client, drive, content } = await peerWith("espruino");
  const options = noting();
  await drive(
    sync(client, folderWith({ "a/1.txt": "", "a/2.txt": "", "b.txt": "b" }), ":", options),
  );
  assert.equal([options.failures.length, content()], [1, { "b.txt": "b" }]);
  assert.match(options.failures[0], "no folders");
});

test("a pattern with a slash counts from the top, and one that ends in a slash is a folder", async () => {
  const here = folderWith({ "a/tmp": "", "tmp/b": "", "a/c": "", c: "", "a/.d": "", "e (1)": "" });
  const { client, drive, dir } = await peerWith("serve");
  await drive(sync(client, here, ":", { exclude: ["tmp/", "/c", "*d", "e (*)"] }));
  assert.equal(tree(dir), ["a", "a/c", "a/tmp"]);
});

test("one file goes into a folder, or takes a name", async () => {
  const here = folderWith({ a: "1" });
  const { client, drive, content } = await peerWith("serve", { old: null });
  for (const to of [":old", ":new/", ":b"]) await drive(sync(client, join(here, "a"), to));
  assert.equal(content(), { b: "1", new: null, "new/a": "1", old: null, "old/a": "1" });
  await drive(sync(client, ":b", join(here, "in/"), { delete: true }));
  assert.equal(tree(here), ["a", "in", "in/b"]);
});

test("a source that is missing, or a listing that fails, deletes nothing", async () => {
  const here = folderWith({ "cut/mine": "1", extra: "2" });
  const list = ([folder]) =>
    folder ? "<folder-listing><fi" : listing('<folder name="cut"/><file name="z"/>');
  const { connect, drive } = scripted({ list, files: { z: "3" } });
  const client = await connect();
  const missing = await rejection(drive(sync(client, ":none", here, { delete: true })));
  assert.match(missing.message, "There is no file or folder :none");
  const options = noting({ delete: true });
  assert.is((await drive(sync(client, ":", here, options))).spared, 1);
  assert.match(options.failures.join(), /^:cut: The folder listing/);
  assert.equal(tree(here), ["cut", "cut/mine", "extra", "z"]);
});

test("neither a peer's name nor a link leads out of the folder", async () => {
  const outside = folderWith({ secret: "s" });
  const here = folderWith({ in: null });
  fs.symlinkSync(outside, join(here, "in/link"));
  const list = ([folder]) =>
    listing(folder ? '<file name="secret"/>' : '<file name="../out"/><folder name="link"/>');
  const { connect, drive } = scripted({ list, files: { "link/secret": "x", "../out": "x" } });
  const options = noting({ delete: true });
  await drive(sync(await connect(), ":", join(here, "in"), options));
  assert.match(options.failures.join("\n"), /not safe.*\n.*has not been deleted/);
  assert.equal([fs.readdirSync(here), contentOf(outside)], [["in"], { secret: "s" }]);

  const peer = await peerWith("serve", { "link/secret": "theirs" });
  const up = await rejection(peer.drive(sync(peer.client, join(here, "in"), ":")));
  assert.match(up.message, "it is a link");
  await peer.drive(sync(peer.client, ":", join(here, "in"), { delete: true }));
  assert.equal(
    [contentOf(join(here, "in")), contentOf(outside)],
    [peer.content(), { secret: "s" }],
  );
});

test("a name that has only changed its case is copied before the old one is deleted", async () => {
  const { client, drive } = await peerWith("serve", { "readme.txt": "1" });
  const result = await drive(
    sync(client, folderWith({ "README.txt": "1" }), ":", { delete: true }),
  );
  assert.equal(done(result), ["push :README.txt", "delete :readme.txt"]);
});

test("times go there and back", async () => {
  const [here, back] = [folderWith({ a: "1", b: "2" }), folderWith({ b: "2" })];
  for (const file of ["a", "b"]) fs.utimesSync(join(here, file), THEN, THEN);
  const { client, drive, dir } = await peerWith("serve");
  await drive(sync(client, here, ":"));
  await drive(sync(client, ":", back));
  for (const path of [join(dir, "a"), join(back, "a"), join(back, "b")])
    assert.is(+fs.statSync(path).mtime, +THEN, path);
});

inSweeps(test)(
  "ten times the files cost ten times the packets, bytes and calls to the disk",
  async () => {
    const { lstatSync, readdirSync } = fs;
    let looks = 0;
    async function costs(count) {
      const names = Array.from({ length: count }, (_, index) => `${10_000 + index}.txt`);
      const here = folderWith(Object.fromEntries(names.map((name) => [name, name])));
      const { client, cost, requests } = await peerWith("serve");
      const figures = [];
      for (const [from, to] of [
        [here, ":"],
        [here, ":"],
        [":", folderWith({})],
      ]) {
        const [packets, looked] = [requests.length, looks];
        const { bytes, changes, unchanged } = await cost(sync(client, from, to, { delete: true }));
        assert.is(changes.length + unchanged, count);
        figures.push(bytes, requests.length - packets, looks - looked);
      }
      return figures;
    }
    fs.lstatSync = (...given) => (looks++, lstatSync(...given));
    fs.readdirSync = (...given) => {
      const names = readdirSync(...given);
      looks += names.length;
      return names;
    };
    try {
      const [few, many] = [await costs(1000), await costs(10_000)];
      const ratios = many.map((figure, at) => figure / few[at]);
      assert.ok(
        ratios.every((ratio) => ratio > 9.5 && ratio < 10.5),
        ratios.join(),
      );
    } finally {
      Object.assign(fs, { lstatSync, readdirSync });
    }
  },
);

test.run();
