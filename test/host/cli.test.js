import fs from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import * as p from "../support/packets.js";
import { CLI, cli, serveTcp, start, stopAll, until } from "../support/processes.js";
import { sameBytes } from "../support/rig.js";
import { folderWith, setUp, tree } from "./support.js";

const DATA = p.sample(20_000);

test.after.each(stopAll);

for (const server of [["kaluma"], "serve"]) {
  test(`${server}: folders and several files go there, are managed, and come back`, async () => {
    const { cwd, dir, succeeds } = await setUp(server, {
      here: { "a.bin": DATA, "docs/é.txt": "é", "docs/in/empty": "", "docs/void": null },
    });
    await succeeds("push a.bin docs");
    await succeeds("push a.bin --to x/y");
    await succeeds("mkdir m/n");
    await succeeds("mv a.bin m");
    await succeeds("mv m/a.bin m/b.bin");
    const time = server === "serve" ? "\\S{10} \\S{5}  " : "";
    assert.match(await succeeds("ls m"), RegExp(`^${time}    20000  b.bin\n${time} {11}n/\n$`));
    const [{ modified, ...entry }] = JSON.parse(await succeeds("ls docs/é.txt --json"));
    assert.equal([entry, !!modified], [{ name: "é.txt", folder: false, size: 2 }, !!time]);
    await succeeds("rm -r x m/n");
    await succeeds("pull / -o back");
    assert.equal(tree(dir), [
      "docs",
      "docs/in",
      "docs/in/empty",
      "docs/void",
      "docs/é.txt",
      "m",
      "m/b.bin",
    ]);
    assert.equal(tree(join(cwd, "back")), tree(dir));
    sameBytes(fs.readFileSync(join(cwd, "back/m/b.bin")), DATA);
  });
}

test("a refusal is exit 1 and the rest goes on; bad usage is 2; no link is 3", async () => {
  const long = "n".repeat(25) + ".bin";
  const { command, dir } = await setUp(["espruino"], {
    here: { "a.bin": "1", "big.bin": p.sample(50_000), [long]: "1" },
  });
  const { code, out, err } = await command(`push missing big.bin ${long} a.bin --json`);
  assert.equal(
    [code, tree(dir), JSON.parse(out).map((result) => result.code ?? result.size)],
    [1, ["a.bin"], [undefined, 0xe0, 0xce, 1]],
  );
  assert.match(err, /missing: There is no such file[^]*big.bin: .*full.*tiny-obex rm[^]*28 bytes/);
  assert.equal(
    [
      (await command("ls none")).code,
      (await command("rm ../a")).code,
      (await command("ls --baud fast")).code,
    ],
    [1, 1, 2],
  );
  const refused = await cli(["ls", "--port", "/dev/tiny-obex-none"]);
  assert.equal([refused.code, /tiny-obex ports/.test(refused.err)], [3, true]);
  const silent = await cli([
    "ls",
    "--timeout",
    "1",
    "--port",
    `tcp://${await serveTcp((socket) => socket.resume())}`,
  ]);
  assert.equal([silent.code, /does not answer.*OBEX is running/.test(silent.err)], [3, true]);
  assert.not.match(silent.err, "baud");
});

test("an inbox gets pushes, and says what it is to the rest", async () => {
  const { command, dir } = await setUp(["espruino", "--firmware", "ble"], {
    here: { "a.txt": "1" },
  });
  const { code, out, err } = await command("push a.txt a.txt");
  assert.equal([code, tree(dir)], [0, ["a-1.txt", "a.txt"]]);
  assert.match(err, "no File Transfer: using its inbox");
  assert.match(out, /^pushed a.txt .* to the inbox, which may store it under another name/);
  assert.match((await command("ls")).err, "inbox only");
});

test("pull overwrites only when asked, and leaves nothing when it fails", async () => {
  const { cwd, command, succeeds } = await setUp(
    ["kaluma", "--no-checked", "--cut-after", "9000", "--cut-ms", "1"],
    { here: { a: "mine", b: "mine" }, there: { a: DATA, b: "theirs" } },
  );
  assert.match((await command("pull a")).err, "add --force");
  assert.is((await command("pull a -f --retries 0")).code, 3);
  await new Promise((resolve) => setTimeout(resolve, 100));
  await succeeds("pull b -f");
  assert.equal(
    tree(cwd).map((name) => `${name}=${fs.readFileSync(join(cwd, name))}`),
    ["a=mine", "b=theirs"],
  );
});

test("a cut transfer goes on where it stopped, through noise", async () => {
  const { dir, command } = await setUp(
    ["kaluma", "--checked", "--cut-after", "15000", "--cut-ms", "1", "--flip", "0.0001"],
    { here: { a: DATA } },
  );
  const { code, out, err } = await command("push a --json --trace");
  assert.equal([code, JSON.parse(out)[0].checked], [0, true]);
  assert.match(err, /> PUT .*name="a"[^]*trying again[^]*< CONTINUE .*offset=1\d{4} /);
  sameBytes(fs.readFileSync(join(dir, "a")), DATA);
});

test("sim loses power when told to, and keeps the old file", async () => {
  const { dir, command, succeeds, running } = await setUp(
    ["kaluma", "--no-checked", "--power-loss", "5"],
    {
      here: { a: DATA },
      there: { a: "old" },
    },
  );
  assert.is((await command("push a --timeout 1 --retries 0")).code, 3);
  await running.prints(/power lost/);
  assert.equal([await succeeds("ls"), tree(dir)], ["        3  a\n", ["a"]]);
  fs.chmodSync(join(dir, "a"), 0o700);
  await succeeds("push a");
  assert.is(fs.statSync(join(dir, "a")).mode & 0o777, 0o700);
});

test("the password comes from the environment", async () => {
  const { command, succeeds } = await setUp(["serve", "--password", "sesame"]);
  assert.match((await command("ls")).err, "Set TINY_OBEX_PASSWORD");
  await succeeds("ls", { env: { TINY_OBEX_PASSWORD: "sesame" } });
});

test("Ctrl-C sends ABORT, and neither side keeps a part", async () => {
  const { cwd, dir, running } = await setUp(["kaluma", "--baud", "115200"], {
    here: { up: DATA },
    there: { down: DATA },
  });
  for (const line of ["push up", "pull down"]) {
    const child = start(
      process.execPath,
      [CLI, ...line.split(" "), "--trace", "--port", running.port],
      { cwd },
    );
    await child.prints(/ body=10\d\dB/);
    child.kill("SIGINT");
    assert.is(await child.ended, 130);
    assert.match(child.err, /> ABORT.*\n< OK/);
  }
  assert.equal([tree(cwd), tree(dir)], [["up"], ["down"]]);
});

test("a board's names neither leave the target folder nor reach the terminal as control codes", async () => {
  const names = [
    "../out",
    "/abs",
    "..",
    "a\\..\\b",
    "\x1b]0;title\x07",
    "\x9b2J",
    "\u202egpj.exe",
    "link",
    "fine",
  ];
  const escaped = (name) => [...name].map((sign) => `&#${sign.codePointAt(0)};`).join("");
  const listing = `<folder-listing>${names.map((name) => `<${name === "link" || name === ".." ? "folder" : "file"} name="${escaped(name)}"/>`).join("")}</folder-listing>`;
  const address = await serveTcp((socket) =>
    socket.on(
      "data",
      p.framer((request) => {
        if (request[0] === 0x80)
          socket.write(p.packet(0xa0, [0x10, 0, 4, 0], p.packet(0x4a, p.FOLDER_BROWSING)));
        else
          socket.write(
            p.packet(
              0xa0,
              request[0] === 0x83 ? p.endOfBody(request.includes(p.LISTING) ? listing : "x") : "",
            ),
          );
      }),
    ),
  );
  const cwd = folderWith({ elsewhere: null, target: null });
  fs.symlinkSync(join(cwd, "elsewhere"), join(cwd, "target/link"));
  const results = [];
  for (const line of ["ls --json", "ls --trace", "pull / -o target"])
    results.push(await cli([...line.split(" "), "--port", `tcp://${address}`], { cwd }));
  // eslint-disable-next-line no-control-regex
  for (const { out, err } of results) assert.not.match(out + err, /[\0-\t\v-\x1f\x7f-\x9f\u202e]/);
  assert.equal(
    JSON.parse(results[0].out)
      .map(({ name }) => name)
      .sort(),
    [...names].sort(),
  );
  assert.equal(
    [results[2].code, tree(cwd)],
    [1, ["elsewhere", "target", "target/fine", "target/link", "target/\u202egpj.exe"]],
  );
});

test("serve listens on loopback, follows no link, and clears up when it is stopped", async () => {
  const outside = folderWith({ secret: "secret" });
  const { dir, cwd, command, succeeds, running } = await setUp("serve", { here: { file: "evil" } });
  fs.symlinkSync(outside, join(dir, "folder"));
  fs.symlinkSync(join(outside, "secret"), join(dir, "file"));
  assert.is(await succeeds("ls"), "");
  for (const line of [
    "pull file -o back",
    "pull folder/secret",
    "push file",
    "push file --to folder",
    "rm file",
  ])
    assert.is((await command(line)).code, 1, line);
  assert.equal(
    [tree(outside), fs.readFileSync(join(outside, "secret"), "utf8"), tree(cwd)],
    [["secret"], "secret", ["back", "file"]],
  );

  connect(+new URL(running.port).port, "127.0.0.1")
    .on("error", () => {})
    .write(p.packet(0x02, p.name("a"), p.body("1")));
  await until(() => fs.readdirSync(dir).length === 3, "the staged file");
  running.kill("SIGINT");
  assert.equal([await running.ended, fs.readdirSync(dir)], [0, ["file", "folder"]]);
  assert.match((await cli(["serve", "--help"])).out, /default:\s+"127\.0\.0\.1:/);
});

test("--pcap writes link type 252 with the tags that name the dissector", async () => {
  const { cwd, succeeds } = await setUp(["kaluma"]);
  await succeeds("ls --no-checked --pcap out.pcap");
  const capture = fs.readFileSync(join(cwd, "out.pcap"));
  assert.is(capture.readUInt32LE(20), 252);
  assert.is(
    p.toHex(capture.subarray(40, 40 + capture.readUInt32LE(32))),
    "000c00046f626578" + "0023000400000000" + "00000000" + p.toHex(p.connectToFolders(32768)),
  );
});

test("the demo sends the user's file, and ports prints JSON", async () => {
  const cwd = folderWith({ "mine.txt": "hello" });
  assert.match(
    (await cli(["demo", "mine.txt"], { cwd, env: { INIT_CWD: cwd } })).out,
    /push mine.txt \[#+\] 100%[^]*list mine.txt, 5 bytes[^]*identical/,
  );
  assert.ok(Array.isArray(JSON.parse((await cli(["ports", "--json"])).out)));
});

test.run();
