// The check for code that a runtime cannot run, and the built files that must pass it.

import fs from "node:fs";
import { parse } from "acorn";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { assertRunnable, checkCode, findProblems } from "../../dist/lib/bundler/check/index.js";
import { hoistVars } from "../../dist/lib/bundler/syntax/hoisting.js";
import {
  FAILING,
  FAILING_ON_KALUMA,
  SOUND,
  SOUND_ON_KALUMA,
  SURVIVING,
  WRONG,
} from "./language.js";

for (const folder of ["dist/firmware", "dist/espruino"]) {
  for (const file of fs.readdirSync(folder)) {
    test(`${file} is plain enough for its runtime`, () => {
      const code = fs.readFileSync(`${folder}/${file}`, "latin1");
      parse(code, { ecmaVersion: file.startsWith("kaluma") ? 2015 : 5 });
      assert.match(code, /^[\n -~]+$/);
      assert.equal(findProblems(code, file.startsWith("kaluma") ? "kaluma" : "espruino"), []);
    });
  }
}

function warningsOf(code, board = "espruino", options = {}) {
  const warnings = [];
  checkCode(code, board, { ...options, onWarning: (text) => warnings.push(text) });
  return warnings.join("\n");
}

const REFUSED = {
  espruino: FAILING,
  kaluma: {
    ...FAILING_ON_KALUMA,
    "with (a) {}": "strict mode",
    "let a; let a;": "already been declared",
    'require("./other")': "not built in",
  },
};

for (const [board, cases] of Object.entries(REFUSED)) {
  for (const [code, problem] of Object.entries(cases)) {
    test(`${board} refuses ${code}`, () => {
      assert.throws(
        () => warningsOf(code, board),
        ({ message }) => message.includes(problem),
      );
      assert.match(warningsOf(code, board, { force: true }), problem);
    });
  }
}

test("kaluma takes the arrows that its parser reads", () => {
  for (const code of SOUND_ON_KALUMA) assert.is(warningsOf(code, "kaluma"), "", code);
});

for (const [code, problem] of Object.entries({ ...WRONG, ...SURVIVING })) {
  test(`a warning, which the strict form refuses: ${code}`, () => {
    assert.match(warningsOf(code), problem);
    assert.throws(() => assertRunnable(code, "espruino", "it"), /espruino cannot run it/);
  });
}

test("a var that may not have been declared is a doubt", () => {
  for (const code of [
    "function f(c) { if (c) { var a = 1; } else a = 2; }",
    "function f() { for (;;) { var a = 1; } return a; }",
    "function f(c) { do { if (c) break; else return; var a; } while (c); return a; }",
  ])
    assert.match(warningsOf(code), '"a" is used before', code);
});

test("what runs is let through", () => {
  for (const code of SOUND) assert.equal(findProblems(code, "espruino"), [], code);
});

test("onInit is sure to run", () => {
  assert.throws(() => warningsOf("function onInit() {\n  a?.b;\n}"), /2:3 \?\./);
});

test("a var that the minifier declares too late is declared first", () => {
  assert.is(hoistVars("function f(){return a=1,a;var a}"), "function f(){var a;return a=1,a;}");
  assert.is(hoistVars('function f(){"ram";a=1;var a}'), 'function f(){"ram";var a;a=1;}');
});

test.run();
