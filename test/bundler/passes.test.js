// What each small pass changes, and what looks the same but must stay.

import fs from "node:fs";
import { minify } from "terser";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { inlineFields } from "../../dist/lib/bundler/passes/fields.js";
import { forwardArguments } from "../../dist/lib/bundler/passes/forward.js";
import { dropHollow } from "../../dist/lib/bundler/passes/hollow.js";
import { pruneVariables } from "../../dist/lib/bundler/passes/prune.js";
import { nameRepeats } from "../../dist/lib/bundler/passes/repeats.js";
import { Script } from "../../dist/lib/bundler/Script.js";

const tidy = async (code) => (await minify(code, { compress: false, mangle: false })).code;
const repeats = (code) => nameRepeats(new Script(code), new Script(code), "espruino", 5);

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
  [inlineFields, {
    "var A$n$,A$m$;function A(){A$n$=5;A$m$=A$n$}g(A$m$)": "var A$n$,A$m$;function A(){5;5}g(5)",
    "var A$n$;function A$f$(){}function A(){A$n$=A$f$}A$n$()": "var A$n$;function A$f$(){}function A(){A$f$}A$f$()",
  }, [
    "var A$n$;function A(){A$n$=5}A$n$++",
    "var A$n$;function A(x){if(x)A$n$=5}g(A$n$)",
    "var A$n$;function A$f$(){A$n$=5}function A(){later(A$f$)}g(A$n$)",
    "var A$n$,A$m$;function A(){A$n$=h();A$m$=A$n$}A$n$=1;g(A$m$)",
  ]],
  [dropHollow, {
    "function f(){}function C(){f.call(this)}f.prototype={};C.prototype={__proto__:f.prototype,a:1}": "function f(){}function C(){undefined}C.prototype={a:1}",
    "function e(x){g()}function f(a){return e(a)}function h(){return e(1)}f(2);h()": "function e(x){g()}function f(a){return e(a)}function h(){return e(1)}e(2);e(1)",
  }, [
    "function f(){}f(g())",
    "function e(x){g()}function f(a){return e(a)}function h(e){f(e)}",
    "function e(x){g()}function f(a){return e(a+1)}f(2)",
  ]],
  [pruneVariables, {
    "var a,b=undefined;a=undefined;g(a,b)": "var a,b=undefined;a=undefined;g(undefined,undefined)",
  }, [
    "var a=undefined;a=1;g(a)",
    "for(var a in undefined)g(a)",
    "function f(a){g(a)}",
  ]],
  [repeats, {
    "g(a.lastIndexOf(1),b.lastIndexOf(2),c.lastIndexOf,d.at,e.at)": 'var $repeat0="lastIndexOf";g(a[$repeat0](1),b[$repeat0](2),c[$repeat0],d.at,e.at)',
  }, [
    'function f(){"hot";g(a.lastIndexOf,b.lastIndexOf,c.lastIndexOf)}',
    'g({"a long key of a literal":1},{"a long key of a literal":2})',
  ]],
]) {
  for (const [code, expected] of [...Object.entries(changed), ...kept.map((one) => [one, one])])
    test(`${pass.name}: ${code}`, async () => assert.is(await tidy(pass(code)), await tidy(expected)));
}

test("no built file assigns to a variable that it has not declared", () => {
  for (const folder of ["dist/espruino", "dist/firmware"]) {
    for (const file of fs.readdirSync(folder)) {
      const { scopes } = new Script(fs.readFileSync(`${folder}/${file}`, "latin1"));
      const strays = scopes[0].through.filter((use) => use.isWrite());
      assert.equal(
        strays.map(({ identifier }) => identifier.name),
        [],
        file,
      );
    }
  }
});

test.run();
