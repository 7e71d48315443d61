// The one figure from Espruino's Linux build, which is fast enough for a thousand transfers. The
// program runs from Storage, as on a board, and a driver calls its "data" listener.

import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { tempFolder } from "../support/rig.js";

const PIECE = 4096;
const literal = (bytes) => `atob("${Buffer.from(bytes).toString("base64")}")`;

/** JsVars in use after `warmUp` rounds and after `rounds` more. Each reply is checked. */
export function heapKept(program, round, warmUp, rounds) {
  const cwd = tempFolder();
  const run = (code) => {
    writeFileSync(join(cwd, "run.js"), code);
    return String(execFileSync(process.env.ESPRUINO_BIN, ["run.js"], { cwd, timeout: 900_000 }));
  };
  for (let at = 0; at < program.length; at += PIECE) {
    const piece = literal(program.slice(at, at + PIECE));
    run(`require("Storage").write("program",${piece},${at},${program.length})`);
  }
  const output = run(`var h;Serial1.setup=function(){};Serial1.on=function(e,f){h=f};
    var asks=[${round.map(([request]) => literal(request))}],codes=[${round.map(([, code]) => code)}];
    var n=0,wrong=0,first=0,last=0;
    function next(){
      if(n==${warmUp * round.length})first=process.memory().usage;
      if(n==${(warmUp + rounds) * round.length}){last=process.memory().usage;print("RESULT",last-first,wrong);return quit()}
      h(asks[n%asks.length])}
    Serial1.write=function(d){if(d[0]!=codes[n++%codes.length])wrong++;setTimeout(next,0)};
    eval(require("Storage").read("program"));setTimeout(next,0);`);
  const [, kept] = /RESULT (-?\d+) 0\s/.exec(output) ?? [];
  if (!kept || /Uncaught|ERROR/.test(output)) throw new Error(`The benchmark failed:\n${output}`);
  return +kept;
}
