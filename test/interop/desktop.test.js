// The command at its limits, on a mounted folder, and with a server that is restarted.

import fs from "node:fs";
import net from "node:net";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { against, folderWith, listing, many, refusedOnce, tree } from "../host/support.js";
import * as p from "../support/packets.js";
import { CLI, cli, listening, start, stopAll, tcpPipe, until } from "../support/processes.js";
import { sameBytes } from "../support/rig.js";

const DATA = p.sample(20_000);

test.after.each(stopAll);

function* withoutEnd(piece) {
  yield "<folder-listing>";
  for (let page = 0; ; page++) yield piece(page);
}

const files = (count, name) => many(count, (index) => `<file name="${index}${name}"/>`);
const andAFolder = (name) => () => listing(files(20_000, name) + '<folder name="a"/>');

for (const [what, line, list, limit] of [
  ["short names", "ls", () => withoutEnd(() => files(1000, "")), "limit is 100,000 entries"],
  ["blank lines", "ls", () => withoutEnd(() => "\n".repeat(30_000)), "limit is 16 MiB"],
  ["full folders", "pull /", andAFolder(""), "250,000 entries"],
  ["folders of long names", "pull /", andAFolder("x".repeat(200)), "24 MiB of listings"],
]) {
  test(`${what} without end get one refusal within a heap of 64 MB`, () =>
    refusedOnce(line, list, limit));
}

test("a file without Length or end is cut off, and leaves nothing", async () => {
  const piece = Buffer.alloc(30_000);
  const script = {
    list: () => listing('<file name="a" size="0"/>'),
    files: { a: withoutEnd(() => piece) },
  };
  const { code, err, cwd } = await against(script, "pull a");
  assert.equal([code, tree(cwd)], [1, []]);
  assert.match(err, "the limit is 64 MiB");
});

test("serve stores into, and moves to, a subfolder that is another file system", async () => {
  const [cwd, dir] = [
    folderWith({ a: DATA, big: p.sample(200_000) }),
    folderWith({ usb: null, b: "1" }),
  ];
  // The mount is the server's own, and goes with it.
  const script = 'mount -t tmpfs -o size=100k tmpfs usb && exec "$@"';
  const serve = [process.execPath, CLI, "serve", ".", "--listen", "127.0.0.1:0"];
  const server = start("unshare", ["-rm", "sh", "-c", script, "sh", ...serve], { cwd: dir });
  const [, address] = await server.prints(/listening on (\S+)\n/);
  const command = (line) => cli([...line.split(" "), "--port", `tcp://${address}`], { cwd });
  for (const line of ["push a --to usb", "mv b usb/", "pull usb -o back"])
    assert.is((await command(line)).err, "");
  assert.match((await command("push big --to usb")).err, "storage is full");
  assert.equal([tree(join(cwd, "back")), tree(dir)], [["usb", "usb/a", "usb/b"], ["usb"]]);
  sameBytes(fs.readFileSync(join(cwd, "back/usb/a")), DATA);
});

for (const flags of [[], ["--no-checked", "--no-srm"], ["--password", "pw"]]) {
  test(`push ${flags.join(" ")} sends again when serve is restarted behind a line that stays up`, async () => {
    const [cwd, dir] = [folderWith({ a: DATA }), folderWith({ "in/a": "old" })];
    const password = flags.includes("pw") ? flags : [];
    let [server, socket, sent, turn] = [undefined, undefined, 0, Promise.resolve()];
    async function boot() {
      server?.kill("SIGHUP");
      await server?.ended;
      assert.equal(tree(dir), ["in", "in/a"]);
      server = await listening(["serve", dir, "--max-packet", "1024", ...password]);
      socket = net.connect(+new URL(server.port).port, "127.0.0.1").on("error", () => {});
      socket.on("data", line.send);
    }
    const line = await tcpPipe((bytes) => {
      if (sent <= 5000 && (sent += bytes.length) > 5000) turn = turn.then(boot);
      turn = turn.then(() => socket.write(bytes));
    });
    await boot();
    const { code, err } = await cli(["push", "a", "--to", "in", "--port", line.port, ...flags], {
      cwd,
    });
    await turn;
    assert.equal([code, tree(dir)], [0, ["in", "in/a"]], err);
    assert.match(err, "trying again");
    sameBytes(fs.readFileSync(join(dir, "in/a")), DATA);
    await until(() => /received a/.test(server.out), "the server's report");
  });
}

test.run();
