import { test } from "uvu";
import * as assert from "uvu/assert";
import { bracketArrows } from "../../dist/lib/bundler/bracketArrows.js";

test("a bare parameter gets brackets in a literal, where Kaluma can misread it, and nowhere else", () => {
  assert.is(
    bracketArrows("x=(a,{f:r=>[s=>s,,t=>t],g:()=>1,h:(r)=>r},r=>r)"),
    "x=(a,{f:(r)=>[(s)=>s,,(t)=>t],g:()=>1,h:(r)=>r},r=>r)",
  );
});

test.run();
