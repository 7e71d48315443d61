// An exception names the maker's files and lines.

import { originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { asStored } from "../../dist/lib/bundler/output/stored.js";
import { translator } from "../../dist/lib/bundler/output/traces.js";
import { loadProgram } from "../../dist/lib/bundler/program.js";
import { BOARDS, rejection, rig } from "../support/rig.js";
import { FAULTY, placesIn } from "./faulty.js";
import { entryOf } from "./makers/index.js";
import { project } from "./projects.js";

for (const board of BOARDS) {
  for (const [title, program] of Object.entries(FAULTY)) {
    if ((program.board ?? board) !== board) continue;
    test(`${board}: a fault ${title}`, async () => {
      const { message } = await rejection(rig(board, { entry: entryOf(program, board) }));
      assert.equal(placesIn(message), program.places, message);
    });
  }

  test(`${board}: a later fault, and a stack that the program prints`, async () => {
    const entry = project({
      "main.js":
        'import { fail } from "./a.js";\nconsole.log(new Error().stack);\nsetTimeout(fail, 5);',
      "a.js": '\nexport function fail() {\n  throw new Error("late");\n}',
    });
    let printed = "";
    const { board: model, time } = await rig(board, {
      entry,
      onPrint: (text) => (printed += text),
    });
    assert.equal(placesIn(printed), ["main.js:2"]);
    time.advance(10);
    assert.equal(placesIn(model.describe(model.errors[0])), ["a.js:3"]);
  });
}

test("any reader of source maps finds a stored token's file, line and column", async () => {
  const files = { "main.js": 'require("./a.js");', "a.js": "// One.\nif (Date)   print(marker);" };
  const { program, sourceMap } = await loadProgram("espruino", project(files));
  const lines = asStored(program).split("\n");
  const row = lines.findIndex((text) => text.includes("marker"));
  const stored = { line: row + 1, column: lines[row].indexOf("marker") };
  const { source, line, column } = originalPositionFor(new TraceMap(sourceMap), stored);
  assert.equal([source.slice(-4), line, column], ["a.js", 2, 18]);
});

test("the forms that the runtimes print are translated, and no other text", () => {
  // Line 1 is the library's up to column 100, and then line 8 of a.ts. Line 2 is line 9.
  const map = {
    version: 3,
    sources: ["tiny-obex", "a.ts"],
    names: [],
    mappings: "AAAA,oGCOA;AACA",
  };
  const translate = translator(map);
  for (const [given, expected] of [
    ["    at read (.bootcde:1:120)\r\nthrow e;\r\n      ^\r\n", "    at read (a.ts:8)\r\n"],
    ["    at boot code (.bootcde:2:3)\nf();\n  ^\n", "    at a.ts:9\n"],
    [
      "    at function (e,t) {\nvar r=new Error(t) (.bootcde:1:39)\nvar r\n ^\n    at o (obex-files:1:8)\n",
      "    at the tiny-obex library\n",
    ],
    [
      ' at line 1 col 120 in .bootcde\nthrow e;\n ^\nin function "f" called from line 2 col 3 in .bootcde\n',
      ' at a.ts:8\nin function "f" called from a.ts:9\n',
    ],
    [
      "  at <anonymous>:2\n  at <anonymous>:0\n  at <anonymous>:1\n",
      "  at a.ts:9\n  at the tiny-obex library\n",
    ],
    [
      "    at REPL (:1:3)\nf()\n  ^\n    at f (.bootcde:2:1)\n",
      "    at REPL (:1:3)\nf()\n  ^\n    at f (a.ts:9)\n",
    ],
    ["    at f (.boot0:2:1)\n"],
    ["    at f (.bootcde:77:1)\n"],
  ])
    assert.is(translate(given), expected ?? given);
});

test("no stored first line is one that Espruino would leave out of its count", () => {
  const letters = 'f("Modules", a.b, "add Cached")';
  assert.is(asStored(`${letters}\na;\n\nb`), '\nf("Modules",a.b,"add Cached")\na;\nb');
  assert.is(asStored("a;\nModules.addCached()"), "a;\nModules.addCached()");
});

test.run();
