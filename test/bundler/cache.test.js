import fs from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { suite } from "uvu";
import * as assert from "uvu/assert";
import { cached, cacheFolder, recall, remember } from "../../dist/lib/bundler/cache.js";
import { loadProgram } from "../../dist/lib/bundler/program.js";
import { tempFolder } from "../support/rig.js";
import { project } from "./projects.js";

const test = suite();
const { TINY_OBEX_CACHE } = process.env;
let folder;
test.before.each(() => void (process.env.TINY_OBEX_CACHE = folder = tempFolder()));
test.after(() => {
  if (TINY_OBEX_CACHE === undefined) delete process.env.TINY_OBEX_CACHE;
  else process.env.TINY_OBEX_CACHE = TINY_OBEX_CACHE;
});

test("it lies in the user's cache folder", () => {
  for (const [platform, env, expected] of [
    ["linux", {}, join(homedir(), ".cache/tiny-obex")],
    ["linux", { XDG_CACHE_HOME: "x" }, join("x", "tiny-obex")],
    ["darwin", {}, join(homedir(), "Library/Caches/tiny-obex")],
    ["win32", { LOCALAPPDATA: "local" }, join("local", "tiny-obex")],
    ["linux", { TINY_OBEX_CACHE: "" }, ""],
  ])
    assert.is(cacheFolder({ platform, env }), expected);
});

test("an entry that is cut, changed or another's is made again", async () => {
  let count = 0;
  const get = () => cached("input", async () => `result ${++count}`);
  assert.equal([await get(), await get()], ["result 1", "result 1"]);
  const path = join(folder, fs.readdirSync(folder)[0]);
  remember("other", "result 0");
  const other = fs.readdirSync(folder).find((name) => !path.endsWith(name));
  for (const damage of [
    () => "",
    (text) => text.slice(0, -1),
    (text) => text.replace("result", "rasult"),
    () => fs.readFileSync(join(folder, other)),
  ]) {
    fs.writeFileSync(path, damage(fs.readFileSync(path, "utf8")));
    const expected = `result ${count + 1}`;
    assert.equal([await get(), await get()], [expected, expected]);
  }
});

test("a folder that cannot be written costs only time", async () => {
  fs.writeFileSync((process.env.TINY_OBEX_CACHE = join(folder, "file")), "mine");
  assert.is(await cached("input", async () => "result"), "result");
  assert.is(fs.readFileSync(join(folder, "file"), "utf8"), "mine");
});

test("it is bounded, drops the oldest first, and touches no other file", () => {
  fs.writeFileSync(join(folder, "notes.txt"), "mine");
  const value = "x".repeat(6 * 2 ** 20);
  for (const key of [1, 2, 3]) {
    for (const name of fs.readdirSync(folder)) {
      const earlier = fs.statSync(join(folder, name)).mtimeMs / 1000 - 60;
      fs.utimesSync(join(folder, name), earlier, earlier);
    }
    remember(key, value);
  }
  assert.equal(
    [1, 2, 3].map((key) => recall(key) === value),
    [false, true, true],
  );
  assert.ok(fs.existsSync(join(folder, "notes.txt")));
});

test("only an edit that uses more of the library has it optimised again", async () => {
  async function steps(code) {
    const said = [];
    const entry = project({ "main.js": `import * as obex from "tiny-obex/kaluma";\n${code}` });
    await loadProgram("kaluma", entry, { onProgress: (step) => said.push(step) });
    return said.length;
  }
  const first = 'obex.obexError(1, "a");';
  assert.is(await steps(first), 1);
  assert.is(await steps(`var more = { a: 1, name: "b" }; ${first.replace('"a"', "more.name")}`), 0);
  assert.is(await steps(`${first} obex.streamOfText("a");`), 1);
});

test.run();
