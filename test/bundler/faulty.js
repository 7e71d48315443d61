// Programs that throw, each with the places that its trace must name, from the top down.

const SENSOR = `interface Reading {
  value: number;
}

export function read(pin: number): Reading {
  // Comments and types take lines.
  throw new Error("no sensor");
}`;

export const FAULTY = {
  "in the entry": {
    files: { "main.js": '// A comment.\n\nvar text = `a\nb`;\nthrow new Error("no sensor");' },
    places: ["main.js:5"],
  },
  "in an imported TypeScript file": {
    files: {
      "main.js": 'import {\n  read,\n} from "./lib/sensor.ts";\n\nconsole.log("°", read(1));',
      "lib/sensor.ts": SENSOR,
    },
    places: ["lib/sensor.ts:7", "main.js:5"],
  },
  "in a function that was hoisted, in a TypeScript entry": {
    files: {
      "main.ts":
        'type A = 1;\nfail();\n\nfunction fail(): void {\n  throw new Error("no sensor");\n}',
    },
    places: ["main.ts:5", "main.ts:2"],
  },
  "in a CommonJS file of a package": {
    files: {
      "main.js": '\nrequire("probe").read();',
      "node_modules/probe/index.js":
        'exports.read = function () {\n\n  throw new Error("no sensor");\n};',
    },
    places: ["node_modules/probe/index.js:3", "main.js:2"],
  },
  "in the library": {
    files: {
      "main.js":
        'import { HeaderSet } from "LIB";\nvar set = new HeaderSet();\n\nset.setHeader(HeaderSet.LENGTH, "long");',
    },
    places: ["the tiny-obex library", "main.js:4"],
  },
  "in a module in modules/": {
    board: "espruino",
    files: {
      "main.js": '\nrequire("Probe").read();',
      "modules/Probe.js":
        '// A probe.\nexports.read = function () {\n  throw new Error("no sensor");\n};',
    },
    places: ["modules/Probe.js:3", "main.js:2"],
  },
};

/** The places that a translated trace names, without the temporary folder and without repeats. */
export const placesIn = (text) => [
  ...new Set(
    text.replace(/\/\S*obex-test-\w+\//g, "").match(/[\w/]+\.[jt]s:\d+|the tiny-obex library/g),
  ),
];
