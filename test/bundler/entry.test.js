// From a maker's files to the one script that a board gets.

import vm from "node:vm";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { scriptOf } from "../../dist/lib/bundler/entry/script.js";
import { BOARDS, rejection } from "../support/rig.js";
import { project, PROJECTS } from "./projects.js";

const withoutFolder = (text) => text.replace(/\S*obex-test-\w+[\\/]/g, "");

async function build(files, board = "espruino", options = {}) {
  const warnings = [];
  const onWarning = (text) => warnings.push(withoutFolder(text));
  const script = await scriptOf(board, project(files), { ...options, onWarning });
  return { warnings, code: script.front.code + script.body.code, ...script };
}

const refusal = async (...given) => withoutFolder((await rejection(build(...given))).message);

for (const board of BOARDS) {
  for (const [title, { files, prints }] of Object.entries(PROJECTS)) {
    test(`${board}: ${title}`, async () => {
      const { code, body, warnings } = await build(files, board);
      const printed = [];
      const strict = board === "kaluma" ? '"use strict";' : "";
      vm.runInNewContext(strict + code, { console: { log: (...all) => printed.push(...all) } });
      assert.equal([printed.join(" "), warnings], [prints, []]);
      assert.is(body.code.split("\n").length, Object.values(files)[0].split("\n").length);
    });
  }
}

test("a plain script is left as it is", async () => {
  const text =
    '// require("obex-files")\r\nvar  a = "require(\'./none\')";\nfunction onInit() {}\n';
  const { code, needs } = await build({ "main.js": text });
  assert.equal([code, needs], [text, []]);
});

test("only imports and exports change, and every statement keeps its line", async () => {
  const { code } = await build({
    "main.js": [
      "import {",
      "  inbox, uart as port,",
      '} from "tiny-obex/espruino";',
      "export function onInit() { // Starts it.",
      "  inbox(port(Serial1), { port }); later();",
      "}",
      "setTimeout(() => later(), 5);",
      "function later(inbox) { return inbox; }",
      "export default 5",
    ].join("\n"),
  });
  assert.equal(code.split("\n"), [
    'var $obex=require("tiny-obex/espruino");',
    "",
    "",
    "function onInit() { // Starts it.",
    "  $obex.inbox($obex.uart(Serial1), { port:$obex.uart }); later();",
    "}",
    "setTimeout(() => later(), 5);",
    "function later(inbox) { return inbox; }",
    "var $default=5;",
  ]);
});

test("a fault is told at its own file and line, and only if its code is kept", async () => {
  const files = {
    "main.js": 'import { used } from "./lib/a.ts";\nused();',
    "lib/a.ts": `interface Gone {
        a: 1;
      }
      export function unused() { return 2 ** 2; }
      export function used(): boolean {
        var [a] = [1];
        return /a{2}/.test(a);
      }`,
  };
  assert.equal((await refusal(files)).split("\n").slice(1), [
    "  lib/a.ts:6 destructuring",
    "To try it all the same, use --force",
  ]);
  const { warnings } = await build(files, "espruino", { force: true });
  assert.equal(
    warnings.map((text) => text.split(" ")[0]),
    ["lib/a.ts:6", "lib/a.ts:7"],
  );
  assert.equal((await build(files, "kaluma")).warnings, []);
});

test("bad input is named", async () => {
  const imports = '\nimport { a } from "./a.js"; a();';
  for (const [files, words, board] of [
    [{ "main.js": imports }, 'main.js:2:1 cannot find "./a.js"'],
    [{ "main.js": '\n\nrequire("./a");' }, 'main.js:3:1 cannot find "./a"'],
    [{ "main.js": imports, "a.js": '\nrequire("./b")' }, 'a.js:2:1 cannot find "./b"'],
    [{ "main.js": imports, "a.js": "export var b;" }, 'main.js:2 a.js does not export "a"'],
    [{ "main.js": imports, "a.js": "\n\nexport var a = ;" }, "a.js:3"],
    [{ "main.js": imports, "a.js": Buffer.from("a", "utf16le") }, "a.js is not UTF-8"],
    [{ "main.js": imports, "a.js": 'import "./main.js"' }, "main.js is the entry"],
    [{ "main.js": 'require("./a.json")', "a.json": "{" }, "a.json"],
    [{ "main.ts": "\nlet a: = 1" }, "main.ts:2 Unexpected token"],
    [{ "main.ts": "\nnamespace A { export const a = 1; }" }, "main.ts:2 a namespace"],
    [{ "main.js": 'import "tiny-obex/kaluma"' }, 'use "tiny-obex/espruino"'],
    [{ "main.js": 'require("A")', "modules/A.js": "\na?.b" }, "modules/A.js:2:1 ?."],
    [{ "main.js": 'require("A")', "modules/A.js": 'require("./b")' }, "by name, not by path"],
    [{ "main.js": 'import "left-out"' }, 'main.js:1:1 "left-out" is not built in', "kaluma"],
  ])
    assert.match(await refusal(files, board), words);
});

test("what the board must have is listed, with whether the program can do without", async () => {
  const { needs } = await build({
    "main.js": `require("Sure"); require("obex"); require("./a"); require("Local");
      try { require("Optional"); } catch (e) {}
      Modules.addCached("Made", ""); require("Made");
      function own(require) { require("Other"); }`,
    "a.js": 'exports.later = function () { return require("Later"); };',
    "modules/Local.js": 'require("Below");',
  });
  assert.equal(Object.fromEntries(needs.map(({ name, certain }) => [name, certain])), {
    Sure: true,
    Optional: false,
    Later: false,
    Below: true,
  });
});

test("an entry that is not UTF-8 keeps its bytes beside what it imports", async () => {
  const { code, isBytes } = await build({
    "main.js": Buffer.from('import { a } from "./a.js"; print(a, "\xb0")', "latin1"),
    "a.js": 'export var a = "°";',
  });
  assert.equal([isBytes, code.match(/"[^"]+"/g)], [true, ['"\xc2\xb0"', '"\xb0"']]);
});

test.run();
