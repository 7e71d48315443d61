// Files on the desktop: one version is read, and what is replaced is kept safe.

import fs from "node:fs";
import { dirname, join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { downloadTo, FolderStore, ObexClient } from "tiny-obex/node";
import { VirtualTime } from "tiny-obex/sim";
import * as p from "../support/packets.js";
import { ROOT, start, stopAll } from "../support/processes.js";
import { rejection, sameBytes } from "../support/rig.js";
import { folderServer, folderWith, tree } from "./support.js";

const DATA = p.sample(200_000);
const modeOf = (path) => (fs.statSync(path).mode & 0o7777).toString(8);

test.after.each(stopAll);

async function served(files) {
  const [time, root] = [new VirtualTime(), folderWith(files)];
  const client = await time.drive(ObexClient.connect(folderServer(time, root).transport()));
  return { root, client, drive: (promise) => time.drive(promise) };
}

/** Reads a file through the store, and runs one of `steps` after each 70,000 bytes. */
function readDuring(content, ...steps) {
  const root = folderWith({ a: content });
  const stream = new FolderStore(root).open("a");
  const bytes = Buffer.alloc(stream.available());
  try {
    for (let at = 0; at < bytes.length;) {
      at += stream.read(bytes, at, Math.min(70_000 - (at % 70_000), bytes.length - at));
      if (at % 70_000 === 0) steps.shift()?.(join(root, "a"));
    }
    return bytes;
  } catch (error) {
    return error.code;
  } finally {
    stream.close();
  }
}

const writing = (content) => (path) => fs.writeFileSync(path, content);
const changed = (bytes, at) => Buffer.from(bytes).fill(~bytes[at] & 0xff, at, at + 1);

test("any rewrite during a read is a Conflict", () => {
  const keepingTimes = (path) => {
    const { atime, mtime } = fs.statSync(path);
    fs.writeFileSync(path, changed(DATA, 0));
    fs.utimesSync(path, atime, mtime);
  };
  for (const steps of [
    [writing(p.sample(200_000, 2))],
    [writing(changed(DATA, 0))],
    [writing(changed(DATA, 199_999))],
    [writing(DATA.subarray(0, 150_000))],
    [writing(Buffer.concat([changed(DATA, 150_000), DATA]))],
    [writing(changed(DATA, 135_000)), writing(DATA)],
    [keepingTimes],
  ])
    assert.is(readDuring(DATA, ...steps), 0xc9);
});

test("a file that grows, is touched, or gives way to another is read as it was", () => {
  for (const step of [
    (path) => fs.appendFileSync(path, "more"),
    (path) => fs.utimesSync(path, 1, 1),
    (path) => (fs.writeFileSync(path + "2", "new"), fs.renameSync(path + "2", path)),
  ])
    sameBytes(readDuring(DATA, step), DATA);
});

test("a rewrite is also seen before the 16 MiB that are digested on opening", () => {
  const big = Buffer.alloc(17 * 2 ** 20);
  assert.is(
    readDuring(big, (path) => fs.writeFileSync(path, "x", { flag: "r+" })),
    0xc9,
  );
});

test("a GET of a file that is rewritten fails, and says why", async () => {
  const { root, client, drive } = await served({ a: DATA.subarray(0, 5000) });
  const onProgress = () => fs.writeFileSync(join(root, "a"), p.sample(5000, 2));
  const { code, message } = await rejection(drive(client.get("a", { onProgress })));
  assert.equal([code, /changed on the peer/.test(message)], [0xc9, true]);
});

test("a replaced file keeps its mode, and a read-only one is not replaced", async () => {
  const { root, client, drive } = await served({ source: "new" });
  const ways = {
    put: (name) => client.put(name, "new"),
    download: (name) =>
      downloadTo(join(root, name), true, (into) => client.getInto("source", into)),
  };
  for (const [way, replace] of Object.entries(ways)) {
    for (const [before, after] of [["600"], ["755"], ["666"], ["4755", "755"], ["444"]]) {
      const path = join(root, way + before);
      fs.writeFileSync(path, "old");
      fs.chmodSync(path, before);
      const replacing = drive(replace(way + before));
      if (before === "444") assert.match((await rejection(replacing)).message, "read-only");
      else await replacing;
      assert.equal(
        [modeOf(path), fs.readFileSync(path, "utf8")],
        [after ?? before, before === "444" ? "old" : "new"],
      );
    }
  }
  assert.not.match(tree(root).join(), ".obex");
});

test("a secret is not readable on its way, and a file made read-only meanwhile stays", () => {
  const root = folderWith({ a: "old" });
  fs.chmodSync(join(root, "a"), 0o600);
  const sink = new FolderStore(root).create("a");
  assert.equal(
    tree(root).map((name) => modeOf(join(root, name))),
    ["600", "600"],
  );
  fs.chmodSync(join(root, "a"), 0o400);
  assert.throws(() => sink.commit(() => {}), /read-only/);
  sink.abort();
  assert.equal([tree(root), fs.readFileSync(join(root, "a"), "utf8")], [["a"], "old"]);
});

test("files are stored in, and moved to, a folder that no rename can reach", async () => {
  const { root, client, drive } = await served({ usb: null, a: DATA, folder: null });
  fs.chmodSync(join(root, "a"), 0o700);
  const { renameSync } = fs;
  fs.renameSync = (from, to) => {
    if (dirname(from) === dirname(to)) return renameSync(from, to);
    throw Object.assign(new Error("cross-device link"), { code: "EXDEV" });
  };
  try {
    await drive(client.move("a", "usb/"));
    assert.is((await rejection(drive(client.move("folder", "usb/")))).code, 0xd1);
    await drive(client.cd("usb"));
    await drive(client.put("b", "1"));
  } finally {
    fs.renameSync = renameSync;
  }
  assert.equal(
    [tree(root), modeOf(join(root, "usb/a"))],
    [["folder", "usb", "usb/a", "usb/b"], "700"],
  );
  sameBytes(fs.readFileSync(join(root, "usb/a")), DATA);
});

test("leftovers go from subfolders too, and an unfinished file does not keep its folder", () => {
  const root = folderWith({ [`a/b/.obex-part-${process.pid}-1`]: "x", "a/.obex-keys": "kept" });
  const store = new FolderStore(root);
  assert.equal(tree(root), ["a", "a/.obex-keys", "a/b"]);
  const sink = store.create("a/b/c");
  store.remove("a/b");
  assert.throws(
    () => sink.commit(() => {}),
    ({ code }) => code === 0xc4,
  );
  sink.abort();
});

test("a name that OBEX cannot carry is listed by a stand-in, whose GET says so", async () => {
  const { root, client, drive } = await served({ "a\\b": "1", "a\nb": "22", "c\\d/e": "3" });
  fs.writeFileSync(Buffer.concat([Buffer.from(root + "/f"), Buffer.from([0xff])]), "333");
  const entries = await drive(client.list());
  assert.equal(entries.map(({ name }) => name).sort(), [
    "a\ufffdb",
    "a\ufffdb-1",
    "c\ufffdd",
    "f\ufffd",
  ]);
  for (const { name } of entries.filter(({ folder }) => !folder))
    assert.match((await rejection(drive(client.get(name)))).message, "rename it on the peer");
  await drive(client.cd("c\ufffdd"));
  assert.is((await rejection(drive(client.list()))).code, 0xc3);
});

test("no catchable signal leaves a partial file, and each still ends the process", async () => {
  const program = `
    import { StagedFile } from ${JSON.stringify(join(ROOT, "dist/lib/host/disk/StagedFile.js"))};
    new StagedFile("a", true);
    if (process.argv[2]) process.once(process.argv[1], () => setTimeout(process.exit, 20, 7));
    process.kill(process.pid, process.argv[1]);
    setTimeout(() => {}, 60_000);`;
  const signals = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGUSR2", "SIGALRM"];
  for (const args of [...signals.map((signal) => [signal]), ["SIGHUP", "handled"]]) {
    const cwd = folderWith({});
    // SIGQUIT would leave a core file.
    const shell = ["-c", 'ulimit -c 0; exec "$@"', "sh", process.execPath];
    const child = start("sh", [...shell, "--input-type=module", "-e", program, ...args], { cwd });
    assert.equal([await child.ended, tree(cwd)], [args[1] ? 7 : args[0], []], child.err);
  }
});

test.run();
