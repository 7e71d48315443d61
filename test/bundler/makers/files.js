// Programs of several files.

import { NOBODY } from "./peers.js";
import { IMPORT, only, OPEN, REPORT, takesFile } from "./snippets.js";
import { PROJECTS } from "../projects.js";

const printing = (files, ...prints) => ({ files, peer: NOBODY, prints });

export default {
  ...Object.fromEntries(
    Object.entries(PROJECTS).map(([title, { files, prints }]) => [
      `beside an inbox, ${title}`,
      takesFile(
        Object.fromEntries(
          Object.entries(files).map(([name, text], at) => [
            name,
            at
              ? text
              : `const lib = require("LIB");\n${text};\nlib.${OPEN.replace("uart", "lib.uart")}`,
          ]),
        ),
        prints,
      ),
    ]),
  ),
  "an inbox that an imported file opens": takesFile(
    { "main.js": 'import "./net.js"; console.log("after");', "net.js": IMPORT + OPEN },
    "after",
  ),
  "an inbox that a CommonJS file opens": takesFile({
    "main.js": 'require("./net.cjs").open();',
    "net.cjs": `var obex = require("LIB");
      exports.open = function () { obex.inbox(obex.uart(PORT, 115200), ${REPORT}); };`,
  }),
  "exports that another file passes on": takesFile({
    "main.js": `import { inbox, line as uart } from "./net.js"; ${OPEN}`,
    "net.js": 'export { inbox, uart as line } from "LIB";',
  }),
  "a transport, options and a session in three files": takesFile({
    "main.ts": `import { inbox } from "LIB"; import { port } from "./port"; import options from "./options";
      export const session = inbox(port, options as object);`,
    "port.ts": 'import { uart } from "LIB"; export const port: unknown = uart(PORT, 115200);',
    "options.js": `export default { onReceived: ${REPORT} };`,
  }),
  "an npm package that uses the library": takesFile({
    "main.js": `import open from "dropbox"; open(PORT, ${REPORT});`,
    "node_modules/dropbox/index.js": `var obex = require("LIB");
      module.exports = function (port, report) { obex.inbox(obex.uart(port, 115200), report); };`,
  }),
  "files that import each other": takesFile(
    {
      "main.js": `${IMPORT} import { even } from "./even.js"; console.log("" + even(7)); ${OPEN}`,
      "even.js":
        'import { odd } from "./odd.js"; export function even(n) { return !n || odd(n - 1); }',
      "odd.js":
        'import { even } from "./even.js"; export function odd(n) { return !!n && even(n - 1); }',
    },
    "false",
  ),
  "classes that extend what they import": takesFile(
    {
      "main.js": `${IMPORT} import { Sensor } from "./sensor.cjs"; import { Ones } from "./ones.js";
        class Probe extends Sensor { constructor() { super(3); } }
        console.log([new Probe().id, new Ones().id, new Ones().read()].join()); ${OPEN}`,
      "sensor.cjs": "exports.Sensor = function (id) { this.id = id; };",
      "ones.js": `import { Sensor } from "./sensor.cjs";
        export class Ones extends Sensor { constructor() { super(2); } read() { return 1; } }`,
    },
    "3,2,1",
  ),
  "classes that an arrow makes, or that a branch leaves out": takesFile(
    {
      "main.js": `${IMPORT} import { counted, Plain, Other } from "./mixin.js";
        class Probe extends counted(Plain) { constructor() { super(); this.own = 3; } }
        var probe = new Probe(); console.log([probe.id, probe.count(), probe.own, Other].join()); ${OPEN}`,
      "mixin.js": `export class Plain { constructor() { this.id = 1; } }
        export const counted = (Base) => class extends Base { count() { return 2; } };
        export const Other = Date.now() < 0 ? class { never() {} } : 4;`,
    },
    "1,2,3,4",
  ),
  "classes that begin with what TypeScript alone reads": takesFile(
    {
      "main.ts": `${IMPORT} abstract class Shape { declare name: string; abstract area(): number; }
        class Square extends Shape { [key: string]: unknown; area(by?: number): number; area(): number { return 4; } }
        console.log("" + new Square().area()); ${OPEN}`,
    },
    "4",
  ),
  "a file's class that extends the library's": printing(
    {
      "main.js": 'import { Titled } from "./titled.ts"; console.log(new Titled("x").getHeader(1));',
      "titled.ts": `import { HeaderSet } from "LIB";
        export class Titled extends HeaderSet { constructor(title: string) { super(); this.setHeader(1, title); } }`,
    },
    "x",
  ),
  "a template in a template": takesFile(
    {
      "main.js": `${IMPORT} import { urlOf } from "./url.js"; console.log(urlOf("s")); ${OPEN}`,
      "url.js": 'export const urlOf = (tls) => `${tls ? `http${tls}` : "http"}://board/`;',
    },
    "https://board/",
  ),
  "a file in Latin-1": takesFile(
    {
      "main.js": `${IMPORT} import { unit } from "./unit.js"; console.log("" + unit.charCodeAt(0)); ${OPEN}`,
      "unit.js": Buffer.from('export var unit = "\xb0C"; // \xe9', "latin1"),
    },
    "176",
  ),
  "a file that is not strict, and requires another": only(
    "espruino",
    takesFile(
      {
        "main.js": `${IMPORT} console.log(require("./screen.js").codes.join()); ${OPEN}`,
        "screen.js": `var package = require("./eight.js"); function f() { return 1; } function f() { return 2; }
          exports.codes = ["\\033".charCodeAt(0), package, f()];`,
        "eight.js": "module.exports = 8;",
      },
      "27,8,2",
    ),
  ),
  "a module in modules/ that uses the library": only(
    "espruino",
    takesFile({
      "main.js": `require("Drop").open(${REPORT});`,
      "modules/Drop.js": `var obex = require("obex");
        exports.open = function (report) { obex.inbox(obex.uart(PORT, 115200), report); };`,
    }),
  ),
};
