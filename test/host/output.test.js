// Outputs that are closed or full, and ports that are busy.

import assert from "node:assert/strict";
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import { join } from "node:path";
import { test } from "uvu";
import { connect } from "tiny-obex/node";
import * as p from "../support/packets.js";
import { CLI, cli, listening, run, start, stopAll } from "../support/processes.js";
import { inSweeps } from "../support/rig.js";
import { folderWith, setUp, tree } from "./support.js";

const FILES = Object.fromEntries([..."abcdefgh"].map((name) => [name, name]));
const onLinux = process.platform === "linux" ? test : test.skip;

test.after.each(stopAll);

/** @param script has `obex` for the command. No file grows past 1,024 bytes. */
function inShell({ cwd, running }, script) {
  const line = `ulimit -f 1; node=$0 cli=$1; obex() { "$node" "$cli" "$@"; }; ${script}`;
  return run("bash", ["-c", line, process.execPath, CLI], {
    cwd,
    env: { TINY_OBEX_PORT: running.port },
  });
}

test("with both outputs closed, a push that has something to say on each sends every file", async () => {
  const { cwd, dir, running } = await setUp("serve", { here: FILES });
  const paths = ["missing", "gone", ...Object.keys(FILES)];
  const push = start(process.execPath, [CLI, "push", ...paths, "--port", running.port], { cwd });
  for (const output of [push.stdout, push.stderr]) output.destroy();
  assert.deepEqual([await push.ended, tree(dir)], [1, Object.keys(FILES)]);
});

onLinux(
  "a full output or capture gets one plain line and exit 1, and every file is sent",
  async () => {
    for (const [script, message] of [
      ["obex sync . : > /dev/full", "the output: the disk is full"],
      ["obex push ? --pcap all.pcap", "the capture: the file may grow no larger"],
    ]) {
      const both = await setUp("serve", { here: FILES });
      const { code, err } = await inShell(both, script);
      assert.deepEqual(
        [code, err, tree(both.dir)],
        [1, `tiny-obex: Cannot write ${message}\n`, Object.keys(FILES)],
      );
    }
  },
);

onLinux("cat fails if only a part of its last write fits", async () => {
  const both = await setUp("serve", {
    here: { all: "x".repeat(1000) },
    there: { a: "y".repeat(100) },
  });
  const { code, err } = await inShell(both, "obex cat a >> all");
  assert.deepEqual([code, fs.statSync(join(both.cwd, "all")).size], [1, 1024]);
  assert.match(err, /^tiny-obex: Cannot write the output: the file may grow no larger\n$/);
});

inSweeps(test)(
  "the simulator lets a second client wait its turn, and then says that it is busy",
  async () => {
    const sim = await listening(["sim", "--board", "kaluma"]);
    const first = await connect(sim.port);
    const { code, err } = await cli(["ls", "--port", sim.port]);
    assert.deepEqual(
      [code, /^tiny-obex: The peer is busy, perhaps with another program/.test(err)],
      [1, true],
      err,
    );
    await first.put("a.txt", "1");
    // One that leaves without a word must not hold up the next.
    const [host, port] = sim.address.split(":");
    await once(net.connect(+port, host).end(), "finish");
    const waiting = net.connect(+port, host);
    await new Promise((sent) => waiting.write(p.packet(0x80, [0x10, 0, 4, 0]), sent));
    await first.close();
    assert.equal((await once(waiting, "data"))[0][0], 0xa0);
    waiting.destroy();
  },
);

test("an address that another server has is busy", async () => {
  const { address } = await listening(["serve", folderWith({})]);
  const { code, err } = await cli(["serve", folderWith({}), "--listen", address]);
  assert.deepEqual([code, /it is busy/.test(err)], [1, true], err);
});

test.run();
