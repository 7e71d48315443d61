// The check for code that a runtime cannot run, and the built files that must pass it.

import fs from "node:fs";
import { parse } from "acorn";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { findProblems } from "../../dist/lib/bundler/check.js";
import { hoistVars } from "../../dist/lib/bundler/hoisting.js";

for (const folder of ["dist/firmware", "dist/espruino"]) {
  for (const file of fs.readdirSync(folder)) {
    test(`${file} is ES5 that its runtime can run`, () => {
      const code = fs.readFileSync(`${folder}/${file}`, "latin1");
      parse(code, { ecmaVersion: 5 });
      assert.match(code, /^[\n -~]+$/);
      assert.equal(findProblems(code, file.startsWith("kaluma") ? "kaluma" : "espruino"), []);
    });
  }
}

const REFUSED = {
  espruino: {
    "f(); function f() {}": '"f" is used before',
    "x = 1; var x;": '"x" is used before',
    "function f() { return g(); } f(); function g() {}": '"g" is used before',
    "function F() { this.a = a; } new F(); var a = 1;": '"a" is used before',
    "(function () { return a; })(); var a;": '"a" is used before',
    "function f(c) { if (c) { var a = 1; } else a = 2; }": '"a" is used before',
    "function f() { for (;;) { var a = 1; } return a; }": '"a" is used before',
    "a: for (;;) break a;": "a label",
    "var { a } = b;": "destructuring",
    "f(...a)": "spread",
    "function f(a = 1) {}": "default parameter",
    "a?.b": "?.",
    "a ** 2": "**",
    "x = { [a]: 1 }": "computed key",
    "async function f() {}": "async",
    "switch (a) { default: case 1: }": "after default",
    "a[b, c]": "comma expression",
    "class A extends Error {}": "subclass of Error",
    "class A { delete() {} }": "delete",
    "class A { a = []; }": "class field",
    "for (let i = 0; i < 2; i++) f(() => i);": "share one binding",
    "/a{2}/": "{n}",
    "/ab?/": "?",
    "/^a|b/": "beside |",
    "/[/]/": "unescaped /",
    'if (a) {} "b" === c && f();': "begins with a string",
    "var = 1": "Unexpected token",
  },
  kaluma: {
    "a?.b": "?.",
    "a ||= 1": "||=",
    "class A { #a; }": "#private",
    'require("./other")': "not built in",
  },
};

for (const [board, cases] of Object.entries(REFUSED)) {
  for (const [code, problem] of Object.entries(cases)) {
    test(`${board} refuses ${code}`, () => assert.match(findProblems(code, board).join(), problem));
  }
}

test("what runs is let through", () => {
  for (const code of [
    "function f() { return g(); } function g() {} f();",
    "setTimeout(function () { later(); }, 1); function later() {}",
    "for (var i = 0; i < 2; i++) {} print(i);",
    'function f() { "ram"; return /[?{]\\?|\\//; }',
    "const a = () => `${1}`; class B { c() {} }",
  ])
    assert.equal(findProblems(code, "espruino"), [], code);
});

test("a var that the minifier declares too late is declared first", () => {
  assert.is(
    hoistVars("function f(){return a=1,a;var a}"),
    "function f(){var a;return a=1,a;var a}",
  );
});

test.run();
