import { test } from "uvu";
import * as assert from "uvu/assert";
import { assignFunctions, bracketParameters } from "../../dist/lib/bundler/passes/arrows.js";

test("a bare parameter gets brackets in a literal, where Kaluma can misread it, and nowhere else", () => {
  assert.is(
    bracketParameters("x=(a,{f:r=>[s=>s,,t=>t],g:()=>1,h:(r)=>r},r=>r)"),
    "x=(a,{f:(r)=>[(s)=>s,,(t)=>t],g:()=>1,h:(r)=>r},r=>r)",
  );
});

test("functions are assigned before any other statement runs, and classes stay declared", () => {
  assert.is(
    assignFunctions("var f,C,D;f(new C);function f(a){}function C(){}function D(){}D.prototype={}"),
    "var f,C,D;f=function(a){};f(new C);;function C(){}function D(){}D.prototype={}",
  );
});

test.run();
