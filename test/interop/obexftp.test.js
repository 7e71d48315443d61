import fs from "node:fs";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import * as p from "../support/packets.js";
import { listening, ptyPair, run, stopAll } from "../support/processes.js";
import { sameBytes, tempFolder } from "../support/rig.js";
import { dissect } from "./peers.js";

test.after.each(stopAll);

/** Its exit code means little, so each test judges by files and output. */
async function setUp(board, link, flags = []) {
  const [dir, here, back] = [tempFolder(), tempFolder(), tempFolder()];
  const pcap = join(tempFolder(), "all.pcap");
  const [ours, theirs] = link === "a pty" ? await ptyPair() : [];
  const sim = await listening([
    "sim",
    "--board",
    board,
    "--dir",
    dir,
    "--pcap",
    pcap,
    ...flags,
    ...(ours ? ["--port", ours] : []),
  ]);
  const target = theirs ? ["-t", theirs] : ["-n", sim.address];
  const obexftp = async (args, cwd = here) =>
    (await run("obexftp", [...target, ...args], { cwd, env: { LC_ALL: "C.UTF-8" } })).out;
  return { dir, here, back, pcap, obexftp };
}

for (const [board, size] of [
  ["kaluma", 83_000],
  ["espruino", 9000],
]) {
  for (const link of ["TCP", "a pty"]) {
    test(`obexftp puts, lists, gets and deletes ${size} bytes on ${board} over ${link}`, async () => {
      const { dir, here, back, pcap, obexftp } = await setUp(board, link);
      const data = p.sample(size);
      fs.writeFileSync(join(here, "data.bin"), data);
      await obexftp(["-p", "data.bin"]);
      sameBytes(fs.readFileSync(join(dir, "data.bin")), data);
      assert.match(await obexftp(["-l"]), `<file name="data.bin" size="${size}"/>`);
      await obexftp(["-g", "data.bin"], back);
      sameBytes(fs.readFileSync(join(back, "data.bin")), data);
      await obexftp(["-k", "data.bin"]);
      assert.equal([fs.readdirSync(dir), (await dissect(pcap)).faults], [[], []]);
    });
  }

  test(`obexftp on ${board}: the inbox, an empty file, the capability object, and -m`, async () => {
    const { dir, here, back, obexftp } = await setUp(board, "TCP");
    fs.writeFileSync(join(here, "a.txt"), "text");
    fs.writeFileSync(join(here, "empty.txt"), "");
    for (let count = 0; count < 2; count++)
      await obexftp(["-U", "none", "-H", "-S", "-p", "a.txt"]);
    await obexftp(["-p", "empty.txt"]);
    await obexftp(["-m", "a.txt", "b.txt"]);
    await obexftp(["-g", "missing"], back);
    assert.equal(
      [fs.readdirSync(dir), fs.readdirSync(back)],
      [["a-1.txt", "a.txt", "empty.txt"], []],
    );
    assert.match(await obexftp(["-X"]), /<Capability[^]*<Free>\d+<\/Free>[^]*<\/Capability>/);
  });
}

test("obexftp makes, enters, lists and leaves folders, and gets with -G", async () => {
  const { dir, here, back, obexftp } = await setUp("kaluma", "TCP");
  fs.writeFileSync(join(here, "a.txt"), "text");
  await obexftp(["-C", "one", "-C", "two", "-p", "a.txt"]);
  assert.match(await obexftp(["-c", "one", "-l", "two"]), 'name="a.txt"');
  assert.match(await obexftp(["-c", "one/two", "-c", "..", "-l"]), '<folder name="two"/>');
  await obexftp(["-k", "one"]);
  await obexftp(["-c", "one/two", "-G", "a.txt"], back);
  assert.equal(
    [fs.readFileSync(join(back, "a.txt"), "utf8"), fs.readdirSync(join(dir, "one/two"))],
    ["text", []],
  );
});

test("obexftp is stopped when its name fits no packet, and by a password", async () => {
  for (const [flags, name] of [
    [["--max-packet", "255"], "n".repeat(200)],
    [["--password", "x"], "a.txt"],
  ]) {
    const { dir, here, obexftp } = await setUp("kaluma", "TCP", flags);
    fs.writeFileSync(join(here, name), "text");
    await obexftp(["-p", name]);
    assert.equal(fs.readdirSync(dir), []);
  }
});

test.run();
