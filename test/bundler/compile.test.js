// The build's own guards: marks that no longer apply, tokens, and the rules of the layout.

import fs from "node:fs";
import { dirname, join } from "node:path";
import { tokenizer } from "acorn";
import ts from "typescript";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { Names } from "../../dist/lib/bundler/compile/names.js";
import { qualify } from "../../dist/lib/bundler/compile/qualify.js";
import { hoistVars } from "../../dist/lib/bundler/syntax/hoisting.js";
import { detokenise, tokenise } from "../../dist/lib/bundler/output/tokens.js";
import * as p from "../support/packets.js";
import { rig, sameBytes } from "../support/rig.js";

function programOf(text) {
  const options = { strict: true, noLib: true, types: [] };
  const getSourceFile = (name) => ts.createSourceFile(name, text, ts.ScriptTarget.ES5, true);
  return ts.createProgram(["a.ts"], options, { ...ts.createCompilerHost(options), getSourceFile });
}

/** As the build does it. */
function compile(text) {
  const program = programOf(text);
  const checker = program.getTypeChecker();
  const qualified = qualify(program.getSourceFile("a.ts"), checker, new Names(program));
  const [problem] = programOf(qualified).getSemanticDiagnostics();
  if (problem) throw new Error(ts.flattenDiagnosticMessageText(problem.messageText, " "));
  return qualified;
}

test("a property is named after the class that alone can have it", () => {
  const qualified = compile(`interface Open { both(): void }
    /** @visible */ interface Seen { code: number }
    class A implements Open { constructor(private own: Seen) {} both() { this.own.code; } }`);
  assert.match(qualified, "constructor(private A$own: Seen) {} $both() { this.A$own.code; }");
});

test("a family's own members are those that no interface or literal has", () => {
  const program = programOf(`/** @closed */ interface Part { hook?(): void }
    class A implements Part { a = 1; hook() {} } class B extends A { b = 3 } class C { c = 4 }
    class D { d = 5 }
    const literal: D = { d: 1 };`);
  const names = new Names(program);
  qualify(program.getSourceFile("a.ts"), program.getTypeChecker(), names);
  assert.equal(
    names.families().map(({ own }) => own),
    [["A$a", "B$b"], ["C$c"], []],
  );
});

for (const [text, problem] of [
  ["/** @hot */ const a = 1;", "@hot does not apply"],
  ["interface A {\n/** @flat */ b(): void }", "@flat does not apply"],
  ["class A {} { class A {} }", "another class has this name"],
  ["/** @closed */ class A {}", "@closed does not apply"],
  ["/** @closed */ interface I { a(): void } class A { a() {} } const i: I = new A();", "missing"],
]) {
  test(`the build fails on ${JSON.stringify(text)}`, () =>
    assert.throws(() => compile(text), new RegExp(problem)));
}

test("tokens have Espruino's numbers, and leave strings, templates and lines alone", () => {
  const code = 'function f(a) { // why\n  return a === void 0 ? "if é" : `${a} in` + +a; }';
  const tokens = tokenise(Buffer.from(code).toString("latin1"));
  const expected = ["aa", p.toHex("f(a){\n"), "ab618bb7", p.toHex('?"if é":`${a} in`+ +a;}')];
  assert.is(p.toHex(Buffer.from(tokens, "latin1")), expected.join(""));
});

test("each built file comes back from its tokens", () => {
  const words = (code) =>
    [...tokenizer(code, { ecmaVersion: "latest" })]
      .map(({ start, end }) => code.slice(start, end))
      .join(" ");
  for (const folder of ["dist/espruino", "dist/firmware"]) {
    for (const file of fs.readdirSync(folder)) {
      const code = fs.readFileSync(join(folder, file), "latin1");
      const spelled = words(code).replace(/void 0\b|! [01]\b/g, (idiom) =>
        idiom === "void 0" ? "undefined" : String(idiom === "! 0"),
      );
      assert.ok(words(detokenise(tokenise(code))) === spelled, file);
    }
  }
});

test("the modules in dist/storage run as they are uploaded", async () => {
  const files = Object.fromEntries(
    ["obex", "obex-files"].map((name) => [name, fs.readFileSync(`dist/storage/${name}`)]),
  );
  const code = 'var a = "obex"; require(a + "-files").files(require(a).uart(Serial1, 115200));';
  const { raw } = await rig("espruino", { code, files });
  assert.is(raw.browse().put("a.bin", p.sample(1500)), 0xa0);
  sameBytes(raw.get("a.bin"), p.sample(1500));
});

test("a var that a closure has is declared, also if terser left it after a return or in a branch", () => {
  for (const [body, hoisted] of [
    ["return function(){i=1};var i", "var i;return function(){i=1};"],
    ["if(c){var i=0}return function(){i=1}", "var i;if(c){var i=0}return function(){i=1}"],
    ["if(c)var i;return function(){i=1}", "var i;if(c)var i;return function(){i=1}"],
    ["function g(){i=1}var i=0;return g", "function g(){i=1}var i=0;return g"],
  ])
    assert.is(hoistVars(`function f(c){${body}}`), `function f(c){${hoisted}}`);
});

const SOURCES = new Map(
  ["src", "board", "bundler", "sim", "host"]
    .flatMap((top) => fs.readdirSync(top, { recursive: true }).map((file) => join(top, file)))
    .filter((file) => file.endsWith(".ts"))
    .map((file) => [file, fs.readFileSync(file, "utf8")]),
);

test("no file imports itself by way of others", () => {
  const importsOf = (file) =>
    [...SOURCES.get(file).matchAll(/(?:from |import\()"(\.[^"]+)"/g)]
      .map(([, path]) => join(dirname(file), path + ".ts"))
      .filter((path) => SOURCES.has(path));
  const clear = new Set();
  function visit(file, path) {
    assert.not(path.includes(file), [...path, file].join(" > "));
    if (!clear.has(file)) importsOf(file).forEach((next) => visit(next, [...path, file]));
    clear.add(file);
  }
  for (const file of SOURCES.keys()) visit(file, []);
});

test("the library has no $ before a letter, which the build would take for a qualifier", () => {
  for (const [file, text] of SOURCES)
    if (/^(src|board)/.test(file)) assert.not.match(text, /\$[a-z_]/i, file);
});

test("at most 30 members are public but marked as internal", () => {
  const count = [...SOURCES.values()].join().match(/@internal/g).length;
  assert.ok(count <= 30, `${count} are`);
});

test.run();
