// The README's commands, word for word, in a folder that is no checkout. This needs npm's registry.

import fs from "node:fs";
import { delimiter, join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { RealTime, simulate } from "tiny-obex/sim";
import { mustRun, ROOT, run, start, stopAll, tcpPipe } from "../support/processes.js";
import { tempFolder } from "../support/rig.js";

const README = fs.readFileSync(join(ROOT, "README.md"), "utf8");
const blocks = (language) =>
  [...README.matchAll(RegExp("```" + language + "\n([^]*?)```", "g"))].map(([, text]) => text);
const inline = (verb) => README.match(RegExp(`(?<=\`)tiny-obex ${verb} --[^\`]+`, "g"));
const [IN_CHECKOUT, ...ANYWHERE] = blocks("sh");

const prefix = tempFolder();
const cwd = tempFolder();
const env = { PATH: join(prefix, "bin") + delimiter + process.env.PATH, npm_config_prefix: prefix };
const shell = (text, options) => mustRun("sh", ["-ec", text], { cwd, env, ...options });

test.after.each(stopAll);

test("in a fresh clone, npm pack says what to run first", async () => {
  const clone = tempFolder();
  await mustRun("git", ["clone", "--quiet", ROOT, clone]);
  const { code, err } = await run("npm", ["pack"], { cwd: clone });
  assert.ok(code);
  assert.match(err, 'run "npm ci" first');
  assert.not.match(err, /^\s+at /m);
});

test("the package is packed and installed", async () => {
  const { name, version } = JSON.parse(fs.readFileSync(join(ROOT, "package.json"), "utf8"));
  try {
    const install = IN_CHECKOUT.split("\n").find((line) => line.startsWith("npm pack"));
    const { NODE_EXTRA_CA_CERTS } = process.env;
    await shell(install, { cwd: ROOT, env: { ...env, NODE_EXTRA_CA_CERTS }, timeout: 600_000 });
  } finally {
    fs.rmSync(join(ROOT, `${name}-${version}.tgz`), { force: true });
  }
  assert.is(await shell("tiny-obex --version"), `${version}\n`);
});

test("files go to the simulator and back, and a firmware file is written", async () => {
  const [sim] = inline("sim");
  await start("sh", ["-c", `exec ${sim}`], { cwd, env }).prints(/listening/);
  assert.match(await shell(ANYWHERE.join("")), /hello\.txt[^]*\nhello\n/);
  assert.is(fs.readFileSync(join(cwd, "backup/hello.txt"), "utf8"), "hello\n");
  assert.ok(fs.statSync(join(cwd, "obex.js")).size > 10_000);
});

for (const command of inline("flash")) {
  test(`${command}, with a model's console for its port`, async () => {
    fs.writeFileSync(join(cwd, "main.js"), blocks("js")[0]);
    const time = new RealTime();
    const boardId = command.includes("bangle") ? "BANGLEJS2" : undefined;
    const board = await simulate(/--board (\w+)/.exec(command)[1], { time, code: "", boardId });
    const wire = boardId ? (board.connectBle(), board.ble) : board.console;
    const { port, send } = await tcpPipe((bytes) => wire.write(bytes));
    wire.onData = send;
    await shell(`${command.replace(" --port ble:NAME", "")} --port ${port}`).finally(() =>
      time.stop(),
    );
    assert.equal(board.errors, []);
  });
}

test.run();
