// What things are called.

import { IMPORT, only, OPEN, REPORT, takesFile } from "./snippets.js";

export default {
  "const with the names of Kaluma's globals": takesFile(
    `${IMPORT} const delay = 5, storage = { last: 6 }, board = "mine";
    console.log([delay, storage.last, board].join()); ${OPEN}`,
    "5,6,mine",
  ),
  "a class and a let with the names of globals": takesFile(
    `${IMPORT} class Promise { constructor() { this.kind = "own"; } } let millis = 0, getTime = 1;
    millis++; console.log([new Promise().kind, millis, getTime].join()); ${OPEN}`,
    "own,1,1",
  ),
  "functions with the names of the timers": takesFile(
    `${IMPORT} function setTimeout() { return "no"; } function clearTimeout() { throw 1; }
    function setInterval() { throw 2; } console.log(setTimeout()); ${OPEN}`,
    "no",
  ),
  "variables with the names of the built-ins that the library needs": takesFile(
    `${IMPORT} var E = 2.5, Uint8Array = 1, Math = 2, Object = 3, String = 4, Error = 5;
    console.log("" + (E + Uint8Array + Math + Object + String + Error)); ${OPEN}`,
    "17.5",
  ),
  "a module's name leaves the runtime's global to other files": takesFile(
    {
      "main.js": `${IMPORT} import { parsed } from "./other.js"; const parseInt = () => "mine";
      console.log([parseInt(), parsed(), global.parseInt("8")].join()); ${OPEN}`,
      "other.js": 'export function parsed() { return parseInt("7"); }',
    },
    "mine,7,8",
  ),
  "a renamed variable in a literal, a key and a parameter": takesFile(
    `${IMPORT} const print = 3; const all = { print, inner: { print: 4 } };
    function twice(print) { return print * 2; }
    console.log([all.print, all.inner.print, twice(5), print].join()); ${OPEN}`,
    "3,4,10,3",
  ),
  "a renamed function in a string for eval": takesFile(
    `${IMPORT} function btoa() { return "own"; } var text = "btoa()";
    console.log(eval("btoa()") + " " + text); ${OPEN}`,
    "own btoa()",
  ),
  "globals that are replaced through the global object": takesFile(
    `${IMPORT} global.Uint8Array = null; global.Math = null; ${OPEN}`,
  ),
  "the names that the build would take for itself": takesFile(
    `${IMPORT} var $o = 1, $start = 2, $files = 3, $base = 4, $obex = 5, $default = 6, $o_ = 7;
    ${OPEN} export default 8; console.log([$o, $start, $files, $base, $obex, $default, $o_].join(""));`,
    "1234567",
  ),
  "a global for each letter": takesFile(
    `${IMPORT} var ${[..."abcdefhijklmnopqrstuvwxyzABCDFGHIJKLMNOPQRSTUVWXYZ_$"].map((name) => `${name} = "${name}"`)};
    ${OPEN} console.log(a + z + A + Z + _ + $);`,
    "azAZ_$",
  ),
  "imports under other names, which swap": takesFile(
    `import { inbox as uart, uart as inbox } from "LIB"; uart(inbox(PORT, 115200), ${REPORT});`,
  ),
  "locals that hide the imports": takesFile(
    `${IMPORT} function add(inbox, uart) { return inbox + uart; }
    console.log("" + add(1, 2) + { inbox: 4 }.inbox); ${OPEN}`,
    "34",
  ),
  "a require of one's own": takesFile(
    `${IMPORT} function load(require) { return require("obex-files"); }
    console.log(load(function (name) { return name + "!"; })); ${OPEN}`,
    "obex-files!",
  ),
  "one's own properties on a transport and a session": takesFile(
    `${IMPORT} var port = uart(PORT, 115200), own = "a b c A B C _ Aa link held state".split(" ");
    own.forEach(function (name) { port[name] = name; }); port.$A = 1; port.$B = 2;
    var session = inbox(port, ${REPORT});
    own.slice(0, 8).forEach(function (name) { session[name] = null; }); session.$A = session.$B = 0;
    console.log(port.a + port.Aa + port.link + port.$A + port.$B);`,
    "aAalink12",
  ),
  "letters on every object": takesFile(
    `${IMPORT} "a b c X Y A B C D O Q R J".split(" ").forEach((name) => (Object.prototype[name] = 1)); ${OPEN}`,
  ),
  "a plain script that replaces globals": only(
    "espruino",
    takesFile(
      `var E = 2.5, obex = require("obex"); function Uint8Array() {} Math = 0;
      obex.inbox(obex.uart(PORT, 115200), ${REPORT}); console.log("" + E);`,
      "2.5",
    ),
  ),
  "CommonJS with the name of a global": takesFile(
    `const obex = require("LIB"); const delay = 1, seed = 2; console.log("" + (delay + seed));
    obex.inbox(obex.uart(PORT, 115200), ${REPORT});`,
    "3",
  ),
};
