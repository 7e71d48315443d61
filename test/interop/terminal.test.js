// The command on real ptys, and its memory.

import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import fs from "node:fs";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import * as p from "../support/packets.js";
import { CLI, cli, listening, mustRun, pty, ptyPair, stopAll } from "../support/processes.js";
import { sameBytes, tempFolder } from "../support/rig.js";

test.after.each(stopAll);

for (const server of [["sim", "--board", "espruino", "--checked", "--dir"], ["serve"]]) {
  test(`push, ls, pull and rm reach ${server[0]} through a serial device`, async () => {
    const [cwd, dir] = [tempFolder(), tempFolder()];
    const [ours, theirs] = await ptyPair();
    await listening([...server, dir, "--port", theirs]);
    fs.writeFileSync(join(cwd, "a.bin"), p.sample(9000));
    for (const [line, words] of [
      ["push a.bin", "pushed"],
      ["ls", "9000  a.bin"],
      ["pull a.bin -o back", "pulled"],
      ["rm a.bin", "deleted"],
    ]) {
      const { code, out, err } = await cli([...line.split(" "), "--port", ours], { cwd });
      assert.equal([code, out.includes(words)], [0, true], err);
    }
    sameBytes(fs.readFileSync(join(cwd, "back/a.bin")), p.sample(9000));
  });
}

test("on a terminal there is a bar with rate and time left, and elsewhere none", async () => {
  const cwd = tempFolder();
  const { port } = await listening(["sim", "--board", "kaluma", "--baud", "115200"]);
  fs.writeFileSync(join(cwd, "a.bin"), p.sample(9000));
  const shown = await mustRun(
    "script",
    ["-qec", `'${process.execPath}' '${CLI}' push a.bin --port ${port}`, "/dev/null"],
    { cwd },
  );
  assert.match(shown, /\ra\.bin \[#+-+\] \d+% .* kB\/s +0:0\d left/);
  assert.is((await cli(["push", "a.bin", "--port", port], { cwd })).err, "");
});

test("100 MB to serve take no more memory than 10 MB, give or take the collector", async () => {
  const peaks = [];
  for (const megabytes of [10, 100]) {
    const [cwd, dir] = [tempFolder(), tempFolder()];
    const server = await listening(["serve", dir]);
    for (let count = 0; count < megabytes; count++)
      fs.appendFileSync(join(cwd, "big"), randomBytes(1e6));
    const report =
      'data:text/javascript,process.on("exit",()=>console.log("peak",process.resourceUsage().maxRSS))';
    const client = await mustRun(
      process.execPath,
      ["--import", report, CLI, "push", "big", "--port", server.port],
      { cwd },
    );
    execFileSync("cmp", [join(cwd, "big"), join(dir, "big")]);
    peaks.push([
      /peak (\d+)/.exec(client)[1] / 1024,
      /VmHWM:\s+(\d+)/.exec(fs.readFileSync(`/proc/${server.pid}/status`, "utf8"))[1] / 1024,
    ]);
  }
  console.log(
    `\nPeak MiB of client and server: ${peaks.map((pair) => pair.map(Math.round).join(" and ")).join(", then ")}`,
  );
  // V8 lets 32 MiB of dead buffers gather. Holding the file would add 86 MiB.
  for (const side of [0, 1]) assert.ok(peaks[1][side] - peaks[0][side] < 45);
});

test("sim --hci opens a serial device with RTS and CTS, and resets the controller", async () => {
  const { path, socat } = await pty();
  const first = once(socat.stdout, "data");
  await listening(["sim", "--board", "kaluma", "--hci", path]);
  assert.is((await first)[0].toString("hex").slice(0, 8), "01030c00");
  assert.match(await mustRun("stty", ["-a", "-F", path]), /speed 921600 [^]* crtscts/);
});

test.run();
