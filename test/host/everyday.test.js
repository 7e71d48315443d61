// The commands as they are typed: no --port, pipes, patterns, cp, df and sync.

import fs from "node:fs";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import * as p from "../support/packets.js";
import { CLI, cli, listening, run, start, stopAll } from "../support/processes.js";
import { inSweeps } from "../support/rig.js";
import { contentOf } from "./peers.js";
import { against, folderWith, listing, setUp, tree } from "./support.js";

const DATA = p.sample(9000);
const slow = inSweeps(test);

test.after.each(stopAll);

for (const server of ["serve", ["kaluma"], ["espruino"]]) {
  const onServer = server === "serve" ? test : slow;

  onServer(
    `${server}: bytes go through pipes, and files are copied, renamed and matched`,
    async () => {
      const { cwd, dir, running, succeeds } = await setUp(server, { there: { "z.txt": "z" } });
      const env = { TINY_OBEX_PORT: running.port };
      assert.is((await cli(["push", "-", "--as", "a.bin"], { env, input: DATA })).code, 0);
      await succeeds("cp a.bin b.bin");
      assert.is(
        await succeeds("cat *.bin z.txt", { encoding: "latin1" }),
        DATA.toString("latin1").repeat(2) + "z",
      );
      await succeeds("pull z.txt --as in/y.txt");
      assert.equal(contentOf(cwd), { in: null, "in/y.txt": "z" });
      const room = JSON.parse(await succeeds("df --json"));
      assert.equal([Object.keys(room), room.free > 1000], [["free"], true]);
      assert.equal(tree(dir), ["a.bin", "b.bin", "z.txt"]);
    },
  );

  slow(`${server}: cp replaces only with --force, and a colon marks the board's side`, async () => {
    const { cwd, dir, command, succeeds } = await setUp(server, {
      here: { "mine.txt": "mine" },
      there: { "a.txt": "a", "b.txt": "b" },
    });
    assert.match((await command("cp a.txt b.txt")).err, "add --force");
    assert.match((await command("cp -f a.txt a.txt")).err, "onto itself");
    assert.match((await command("cp *.txt c.txt")).err, "no folder c.txt");
    await succeeds("cp -f a.txt b.txt");
    await succeeds("cp mine.txt :");
    await succeeds("push mine.txt --as c.txt");
    await succeeds("cp :[ab].txt .");
    await succeeds("cp :c.txt d.txt");
    assert.is(await succeeds("pull c.txt --as -"), "mine");
    assert.match((await command("pull *.txt --as x")).err, "matches several");
    await succeeds("rm ?.txt");
    assert.match((await command("rm ?.txt")).err, "Nothing on the board matches");
    assert.equal(contentOf(dir), { "mine.txt": "mine" });
    assert.equal(contentOf(cwd), {
      "a.txt": "a",
      "b.txt": "a",
      "d.txt": "mine",
      "mine.txt": "mine",
    });
  });

  onServer(`${server}: sync --watch follows changes until Ctrl-C`, async () => {
    const { cwd, dir, running } = await setUp(server, { here: { "a.txt": "1" } });
    const args = [CLI, "sync", ".", ":", "--watch", "--delete", "--port", running.port];
    const child = start(process.execPath, args, { cwd });
    await child.prints(/Watching/);
    assert.is(/going by size, and then by content/.test(child.err), server[0] === "espruino");
    fs.writeFileSync(join(cwd, "a.txt"), "2");
    await child.prints(/(pushed :a.txt[^]*){2}/);
    assert.equal(contentOf(dir), { "a.txt": "2" });
    fs.renameSync(join(cwd, "a.txt"), join(cwd, "b.txt"));
    await child.prints(/1 copied, 1 deleted, 0 unchanged/);
    child.kill("SIGINT");
    assert.equal([await child.ended, contentOf(dir)], [0, { "b.txt": "2" }], child.err);
  });
}

for (const server of ["serve", ["kaluma"]]) {
  slow(`${server}: whole folders are listed, copied and synced`, async () => {
    const { dir, command, succeeds } = await setUp(server, {
      here: { "site/a": "1", "site/in/b": "22" },
    });
    assert.is(
      await succeeds("sync site :www -n --exclude in"),
      "would create :www\nwould push :www/a (1 B)\n1 to copy, 0 unchanged\n",
    );
    assert.equal(tree(dir), []);
    assert.is(JSON.parse(await succeeds("sync site :www --json")).length, 4);
    assert.match((await command("cp www copy")).err, "add --recursive");
    assert.match((await command("cp -r www www/in")).err, "into itself");
    assert.match((await command("cat www")).err, "That is a folder");
    await succeeds("cp -r www copy");
    await succeeds("mv copy/**/b www");
    assert.equal(
      JSON.parse(await succeeds("ls -R --json")).map(({ path }) => path),
      ["copy", "copy/a", "copy/in", "www", "www/a", "www/b", "www/in", "www/in/b"],
    );
    assert.match(await succeeds("ls */a"), /^.* 1 {2}copy\/a\n.* 1 {2}www\/a\n$/);
  });
}

slow("a watch of the board's side takes up a growing log, and outlasts the peer", async () => {
  const { cwd, dir, running } = await setUp("serve", { there: { "log.csv": DATA } });
  const args = ["sync", ":", ".", "--watch", "--json", "--retries", "0", "--port", running.port];
  const child = start(process.execPath, [CLI, ...args], { cwd });
  await child.prints(/Watching/);
  running.kill();
  await child.prints(/nothing is listening/);
  fs.appendFileSync(join(dir, "log.csv"), "more");
  start(process.execPath, [CLI, "serve", dir, "--listen", running.address]);
  await child.prints(/"kept":9000/);
  assert.is(JSON.parse(child.out.trim().split("\n").at(-1)).at(-1).size, 9004);
  assert.equal(contentOf(cwd), contentOf(dir));
});

slow("push, pull and ls keep and show a file's time", async () => {
  const then = new Date("2020-03-04T05:06:07Z");
  const { cwd, dir, succeeds } = await setUp("serve", { here: { a: "1" } });
  fs.utimesSync(join(cwd, "a"), then, then);
  await succeeds("push a");
  await succeeds("pull a --as b");
  assert.equal(
    [fs.statSync(join(dir, "a")).mtime, fs.statSync(join(cwd, "b")).mtime],
    [then, then],
  );
  assert.is(
    await succeeds("ls", { env: { TZ: "Asia/Tokyo" } }),
    "2020-03-04 14:06          1  a\n",
  );
});

for (const checks of ["--checked", "--no-checked"]) {
  slow(`cat ${checks} prints each byte once across a cut link`, async () => {
    const { succeeds } = await setUp(["kaluma", "--cut-after", "5000", "--cut-ms", "1"], {
      there: { a: DATA },
    });
    assert.is(await succeeds(`cat a ${checks}`, { encoding: "latin1" }), DATA.toString("latin1"));
  });
}

slow("cat stops without a word when its reader has had enough", async () => {
  const dir = folderWith({ big: Buffer.alloc(30e6, "line\n") });
  const { port } = await listening(["serve", dir]);
  const line = `set -o pipefail; "$0" "$1" cat big big --trace --port ${port} | head -1`;
  const { code, out, err } = await run("bash", ["-c", line, process.execPath, CLI]);
  assert.equal(
    [code, out, /tiny-obex:/.test(err), /> ABORT/.test(err)],
    [0, "line\n", false, true],
  );
});

slow(
  "cp goes through the desktop where the peer cannot copy, and df says when it cannot tell",
  async () => {
    const hasNoFolders = ({ opcode, name }) =>
      opcode === 0x85 && name ? p.packet(0xc4) : undefined;
    const script = {
      list: () => listing('<file name="a"/>'),
      files: { a: "1" },
      quirk: hasNoFolders,
    };
    const { code, peer } = await against(script, "cp a b");
    assert.equal([code, peer.stored], [0, { b: "1" }]);
    assert.match((await against(script, "df")).err, "does not say how much room");
  },
);

/** Runs `ls` where udevadm, which serialport asks on Linux, reports these devices. */
function lsAmong(...devices) {
  const folder = folderWith({});
  const records = devices.map(
    ([name, vendor, product]) =>
      `P: /${name}\nN: ${name}\nE: DEVNAME=${folder}/${name}\nE: ID_VENDOR_ID=${vendor}\nE: ID_MODEL_ID=${product}\n`,
  );
  const script = `#!/bin/sh\necho '${records.join("\n")}'\n`;
  fs.writeFileSync(join(folder, "udevadm"), script, { mode: 0o755 });
  return cli(["ls"], { env: { PATH: folder, TINY_OBEX_PORT: "" } });
}

const onLinux = process.platform === "linux" ? test : test.skip;

onLinux(
  "without --port, the one adapter is taken, and never a console or an unknown device",
  async () => {
    const others = [
      ["ttyACM0", "0483", "5740"],
      ["ttyACM1", "2e8a", "0005"],
      ["ttyS0", "", ""],
    ];
    const [ftdi, wch] = [
      ["ttyUSB0", "0403", "6001"],
      ["ttyACM2", "1a86", "55d4"],
    ];
    const [none, one, two] = await Promise.all([
      lsAmong(...others),
      lsAmong(...others, wch),
      lsAmong(ftdi, wch),
    ]);
    assert.equal([none.code, one.code, two.code], [2, 3, 2]);
    assert.match(none.err, /no serial adapter.*\n.*ttyACM0 +\(espruino console\)\n.*ttyACM1\n/);
    assert.match(one.err, /^using \S+ttyACM2\n.*Cannot open \S+ttyACM2/);
    assert.match(two.err, /several serial adapters.*\n.*ttyUSB0.*\n.*ttyACM2.*\n.*TINY_OBEX_PORT/);
  },
);

slow("a wrong line of the newer commands exits with 2", async () => {
  for (const line of [
    "sync a b",
    "sync :a :b",
    "sync a :b -n -w",
    "sync a :b --exclude /",
    "push -",
    "push a b --as c",
    "push a --as b/",
    "pull a b --as c",
    "cat a --json",
    "cp a",
    "cp a :b :c",
  ])
    assert.is((await cli([...line.split(" "), "--port", "none"])).code, 2, line);
  assert.is((await cli(["ls", "--port", "ble:"])).code, 2);
});

slow("a name that is typed twice does not become a pattern once it is deleted", async () => {
  const { dir, command } = await setUp("serve", { there: { "a[1]": "", a1: "" } });
  assert.equal([(await command("rm a[1] a[1]")).code, tree(dir)], [1, ["a1"]]);
});

slow("each command's help has an example", async () => {
  for (const name of "push pull sync cat ls df cp rm mkdir mv ports serve sim flash firmware web demo".split(
    " ",
  ))
    assert.match(
      (await cli([name, "--help"])).out,
      new RegExp(`Examples?:\n  tiny-obex ${name}\\b`),
    );
});

slow("firmware writes the file that is shipped, behind its settings", async () => {
  const shipped = fs.readFileSync(
    new URL("../../dist/firmware/kaluma-uart.js", import.meta.url),
    "utf8",
  );
  const cwd = folderWith({});
  assert.is((await cli(["firmware", "--board", "kaluma"])).out, shipped);
  await cli(["firmware", "--board", "kaluma", "--max-packet", "512", "-o", "f.js"], { cwd });
  assert.equal(contentOf(cwd), { "f.js": "var OBEX_SETTINGS={maxPacket:512};\n" + shipped });
});

test.run();
