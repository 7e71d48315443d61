// The check's verdicts and bundled programs, against the interpreter itself.

import { spawnSync } from "node:child_process";
import vm from "node:vm";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { loadProgram } from "../../dist/lib/bundler/program.js";
import { FAILING, SOUND, SURVIVING, WRONG } from "../bundler/language.js";
import { ESPRUINO_PROJECTS, project, PROJECTS } from "../bundler/projects.js";
import { tempFolder } from "../support/rig.js";

const { ESPRUINO_BIN } = process.env;
const cwd = tempFolder();
const FAILED = /Uncaught|ERROR/;

function onEspruino(code) {
  const { stdout } = spawnSync(ESPRUINO_BIN, ["-e", `console.log("START");\n${code}`], {
    cwd,
    encoding: "latin1",
    timeout: 20_000,
  });
  return stdout.split("START")[1].replaceAll("\r", "").replace(/>\s*$/, "").trim();
}

function inNode(code) {
  const lines = [];
  const print = (...values) => lines.push(values.map(String).join(" "));
  vm.runInNewContext(code, { print, setTimeout() {} });
  return lines.join("\n");
}

if (!ESPRUINO_BIN) console.log("Skipping the check against Espruino: set ESPRUINO_BIN");
else {
  for (const code of Object.keys(FAILING))
    test(`throws: ${code}`, () => assert.match(onEspruino(code), FAILED));
  for (const code of Object.keys(WRONG))
    test(`goes wrong: ${code}`, () => assert.is.not(onEspruino(code), inNode(code)));
  for (const code of Object.keys(SURVIVING))
    test(`runs: ${code}`, () => assert.not.match(onEspruino(code), FAILED));
  for (const code of SOUND)
    test(`as in Node: ${code}`, () => assert.is(onEspruino(code), inNode(code)));
  for (const [title, { files, prints }] of Object.entries({ ...PROJECTS, ...ESPRUINO_PROJECTS })) {
    test(title, async () => {
      assert.is(onEspruino((await loadProgram("espruino", project(files))).program), prints);
    });
  }
}

test.run();
