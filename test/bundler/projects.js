// Makers' projects of several files, each with what it prints. The entry is the first file.

import fs from "node:fs";
import { dirname, join } from "node:path";
import { tempFolder } from "../support/rig.js";

/** Writes the files into a new folder, and returns the path of the first. */
export function project(files) {
  const folder = tempFolder();
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(dirname(join(folder, name)), { recursive: true });
    fs.writeFileSync(join(folder, name), content);
  }
  return join(folder, Object.keys(files)[0]);
}

export const PROJECTS = {
  "top-level names stay, imported ones too": {
    files: {
      "main.js": `import { blink as flash, count } from "./led.js";
        export function work() { flash(); }
        function never() {}
        eval("work(); flash()");
        console.log(count, typeof never);`,
      "led.js": "export let count = 0; export function blink() { count++; }",
    },
    prints: "2 function",
  },
  "a getter is read each time": {
    files: {
      "main.js": `import { s, inside } from "./s.js";
        var a = s.v; var b = s.v; +s.v;
        console.log(b - a, inside());`,
      "s.js": `var n = 0;
        export var s = { get v() { return ++n; } };
        export function inside() { var unused = s.v; var a = s.v; var b = s.v; return [b - a, b].join(); }`,
    },
    prints: "1 1,6",
  },
  "TypeScript, JSON and hoisting": {
    files: {
      "main.ts": `import { twice, type Size } from "./maths.js";
        import settings from "./settings.json";
        import type { Gone } from "./nowhere";
        enum Mode { Off, On }
        class Box { size: Size; constructor(private id: number) { this.size = half(id); } }
        console.log(twice(new Box(settings.id).size as number), Mode.On);
        function half(n: number): number { return n / 2; }`,
      "maths.ts": `export type Size = number;
        export const twice = make(2);
        function make(by: number) { return (n: Size) => n * by; }`,
      "settings.json": '{ "id": 6, "unused": "text" }',
    },
    prints: "6 1",
  },
  "JSON whose keys are keywords": {
    files: {
      "main.js":
        'import all from "./a.json"; console.log([all.of, all.let, all["undefined"]].join());',
      "a.json": '{ "of": 1, "let": 2, "undefined": 3, "static": 4 }',
    },
    prints: "1,2,3",
  },
  "a module's functions are hoisted for its methods and callbacks too": {
    files: {
      "main.js": `import { run } from "./run.js";
        var thing = { go() { return first(); } };
        run(function () { console.log(thing.go()); });
        function first() { return second(); }
        function second() { return 2; }`,
      "run.js": "export function run(job) { job(); }",
    },
    prints: "2",
  },
  "npm packages, CommonJS and ES": {
    files: {
      "main.js": `import pad, { fill } from "pad";
        import * as es from "@a/es";
        const again = require("pad");
        console.log(pad("x"), fill, es.name, again === pad, require("@a/es").name);`,
      "node_modules/pad/package.json": '{ "main": "lib/pad" }',
      "node_modules/pad/lib/pad.js": `"use strict"
        module.exports = pad
        module.exports.fill = require("./fill.json")
        function pad(text) {
          return pad.fill + text // No semicolons.
        }`,
      "node_modules/pad/lib/fill.json": '"-"',
      "node_modules/@a/es/package.json": '{ "type": "module", "exports": "./it.js" }',
      "node_modules/@a/es/it.js": `export const name = "es";`,
    },
    prints: "-x - es true es",
  },
  "a required file runs when it is required, and once": {
    files: {
      "main.js": `var order = ["main"];
        function load() { return require("./late"); }
        order.push(load().n, load().n);
        console.log(order.join());`,
      "late.js": 'order.push("late"); exports.n = 1;',
    },
    prints: "main,late,1,1",
  },
  "an import may have a global's name": {
    files: {
      "main.js": 'import { parseInt } from "./hex.js"\nconsole.log(parseInt("10"))',
      "hex.js": "function hex(text) { return parseInt(text, 16); } export { hex as parseInt };",
    },
    prints: "16",
  },
  "strings and signs keep their spelling": {
    files: {
      "main.js": 'import { all } from "./odd.js"; console.log(all);',
      "odd.js": `var a = Date ? 1 : 0, b = a
        ++b
        export var all = ["\\xe9".length, a + +b, a - -b, 1 .toFixed(0), \`x
y\${a}\`.length, "a\\
b", /b/ instanceof RegExp, "// /* */"].join()`,
    },
    prints: "1,3,3,1,4,ab,true,// /* */",
  },
};

export const ESPRUINO_PROJECTS = {
  "modules come from modules/, ahead of npm": {
    files: {
      "main.js": `import { read } from "Sensor";
        import { viaFile } from "./file.js";
        console.log(read(), require("Bus")(), viaFile, typeof require("Storage").read);`,
      "file.js": 'import Bus from "Bus"; export var viaFile = Bus();',
      "modules/Sensor.js":
        'var bus = require("Bus");\nexports.read = function () { return bus(); };',
      "modules/Bus.js": "var n = 0;\nexports = function () { return ++n; }; // Espruino's way.",
      "node_modules/Bus/index.js": "throw 1;",
      "node_modules/Storage/index.js": "throw 1;",
    },
    prints: "2 3 1 function",
  },
};
