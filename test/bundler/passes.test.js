// What each small pass changes, and what looks the same but must stay.

import fs from "node:fs";
import { minify } from "terser";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { forwardArguments } from "../../dist/lib/bundler/passes/forward.js";
import { pruneVariables } from "../../dist/lib/bundler/passes/prune.js";
import { Tree } from "../../dist/lib/bundler/syntax/Tree.js";

const tidy = async (code) => (await minify(code, { compress: false, mangle: false })).code;

// prettier-ignore
for (const [pass, changed, kept] of [
  [forwardArguments, {
    "function f(a){(function(b,c){(function(d){g(d,c)})(b)})(a,h())}": "function f(a){(function(c){(function(){g(a,c)})()})(h())}",
    "function f(a,b){g(b)}f(x.y);f(1,undefined)": "function f(){g(undefined)}f();f()",
  }, [
    "function f(a){(function(b){later(function(){g(b)})})(a);a++}",
    "function f(a){(function(b){b++})(a)}",
    "function f(){for(;;){var a=h();(function(b){later(function(){g(b)})})(a)}}",
    "function f(b){g(b)}function h(a){f(a)}h(1)",
    "function f(b){g(b)}f();later(f)",
    "function f(b){}f(g())",
    "function f(b){g(arguments)}f(1)",
  ]],
  [pruneVariables, {
    "var a,b=undefined;a=undefined;g(a,b)": "var a,b=undefined;a=undefined;g(undefined,undefined)",
  }, [
    "var a=undefined;a=1;g(a)",
    "for(var a in undefined)g(a)",
    "function f(a){g(a)}",
  ]],
]) {
  for (const [code, expected] of [...Object.entries(changed), ...kept.map((one) => [one, one])])
    test(`${pass.name}: ${code}`, async () => assert.is(await tidy(pass(code)), await tidy(expected)));
}

test("no built file assigns to a variable that it has not declared", () => {
  for (const folder of ["dist/espruino", "dist/firmware"]) {
    for (const file of fs.readdirSync(folder)) {
      const { globalUses } = new Tree(fs.readFileSync(`${folder}/${file}`, "latin1"));
      const strays = globalUses.filter((use) => use.isWrite());
      assert.equal(
        strays.map(({ identifier }) => identifier.name),
        [],
        file,
      );
    }
  }
});

test.run();
