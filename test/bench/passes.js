// node test/bench/passes.js [PATTERN]: what each of the optimiser's passes saves, by leaving it out.
// JsVars are those in use when idle, on Espruino's Linux build. It takes some minutes.

import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildFirmware } from "../../dist/lib/bundler/firmware.js";
import { bundleModules } from "../../dist/lib/bundler/library/modules.js";
import { passes } from "../../dist/lib/bundler/passes/index.js";
import { loadProgram } from "../../dist/lib/bundler/program.js";
import { filesOf } from "../../dist/lib/host/flash/espruino.js";
import { tempFolder } from "../support/rig.js";

process.env.TINY_OBEX_CACHE = "";

const PIECE = 4096;
const INBOX = `var obex=require("obex");
  obex.inbox(obex.uart(Serial1,115200),function(n,s){print("got",n,s)});`;
const filesWith = (parts) =>
  `require("obex-files").files(require("obex").uart(Serial1,115200),{parts:[${parts}]});`;
const CHECKED = 'require("obex-checked").checkedServer()';
const PASSWORD = 'require("obex-password").passwordServer("secret")';

/** Bytes of Storage, and JsVars. */
function costOf(upload) {
  const cwd = tempFolder();
  const files = [...filesOf(upload)];
  const run = (code) => {
    writeFileSync(join(cwd, "run.js"), code);
    return String(execFileSync(process.env.ESPRUINO_BIN, ["run.js"], { cwd }));
  };
  for (const [name, code] of files) {
    for (let at = 0; at < code.length; at += PIECE) {
      const piece = `atob("${btoa(code.slice(at, at + PIECE))}")`;
      run(`require("Storage").write("${name.replace(".", "")}",${piece},${at},${code.length})`);
    }
  }
  const output = run(`Serial1.setup=Serial1.write=function(){};var idle=process.memory().usage;
    eval(require("Storage").read("bootcde"));print("USED",process.memory().usage-idle);quit()`);
  if (/Uncaught/.test(output)) throw new Error(output);
  return [files.reduce((sum, [, code]) => sum + code.length, 0), +/USED (\d+)/.exec(output)[1]];
}

async function makers(code) {
  const path = join(tempFolder(), "main.js");
  writeFileSync(path, code);
  return costOf(await loadProgram("espruino", path));
}

async function withModules() {
  const used = [...(await bundleModules())].filter(([name]) =>
    /^obex(-files|-password)?$/.test(name),
  );
  return costOf({ program: filesWith(PASSWORD), modules: new Map(used) });
}

let builds = 0;
const FOR_PROGRAMS = /^(?!defer|assign)/;

for (const [title, usedPasses, measure] of [
  ["A maker's inbox", FOR_PROGRAMS, () => makers(INBOX)],
  ["Files, checked, password", FOR_PROGRAMS, () => makers(filesWith([CHECKED, PASSWORD]))],
  ["The modules: files, password", /^(?!prune|dissolve|assign)/, withModules],
  [
    "kaluma-uart.js",
    /^(assign|shake)/,
    // The count keeps an earlier build from being taken for this one.
    async () => [(await buildFirmware("kaluma", "uart", { checked: true, n: builds++ })).length],
  ],
]) {
  if (!title.match(process.argv[2] ?? "")) continue;
  const whole = await measure();
  console.log(`${title}: ${whole.join(" B, ")}`);
  for (const [name, pass] of Object.entries(passes).filter(([name]) => usedPasses.test(name))) {
    // The mark for dissolveClasses is no code that a board could run.
    passes[name] = (code) => (name === "dissolveClasses" ? code.replaceAll("ONCE(", "(") : code);
    const savings = (await measure()).map((figure, at) => figure - whole[at]);
    passes[name] = pass;
    console.log(`  ${name.padEnd(18)}${savings.join(" B, ")}`);
  }
}
