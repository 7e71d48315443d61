// When, and from where, the library is called.

import { NOBODY, PUTS } from "./peers.js";
import { IMPORT, only, OPEN, REPORT, takesFile } from "./snippets.js";

export default {
  "at the top": takesFile(IMPORT + OPEN),
  "in a function that is called at once": takesFile(`${IMPORT} (function () { ${OPEN} })();`),
  "in a function that is defined below its call": takesFile(
    `${IMPORT} begin(); function begin() { ${OPEN} }`,
  ),
  "in a function below an on() of one's own that calls at once": takesFile(
    `${IMPORT} var bus = { on(name, action) { action(); } };
    bus.on("start", () => begin()); function begin() { ${OPEN} }`,
  ),
  "in a timer": takesFile(`${IMPORT} setTimeout(() => { ${OPEN} }, 1); console.log("set");`, "set"),
  "in a timer inside a function that is called at once": takesFile(
    `${IMPORT} (function () { setTimeout(function () { ${OPEN} }, 1); })();`,
  ),
  "after a promise": takesFile(
    `${IMPORT} Promise.resolve(115200).then((baud) => { inbox(uart(PORT, baud), ${REPORT}); });`,
  ),
  "in a getter": takesFile(
    `${IMPORT} var lazy = { get open() { ${OPEN} return "opened"; } }; console.log(lazy.open);`,
    "opened",
  ),
  "in a constructor": takesFile(
    `${IMPORT} class App { constructor(baud) { inbox(uart(PORT, baud), ${REPORT}); } } new App(115200);`,
  ),
  "in the last turn of a loop": takesFile(
    `${IMPORT} for (var turn = 0; turn < 3; turn++) if (turn === 2) ${OPEN}`,
  ),
  "in a function that calls itself later": takesFile(
    `${IMPORT} (function again(left) { if (left) setTimeout(() => again(left - 1), 1); else ${OPEN} })(2);`,
  ),
  "by a require in a callback": takesFile(
    `setTimeout(function () { require("LIB").inbox(require("LIB").uart(PORT, 115200), ${REPORT}); }, 1);`,
  ),
  "again, after the first session is closed": takesFile(
    `${IMPORT} function open(report) { return inbox(uart(PORT, 115200), report); }
    open(function () { console.log("the first"); }).close(); open(${REPORT});`,
  ),
  "by call, apply and bind": takesFile(
    `${IMPORT} inbox.bind(null, uart.apply(null, [PORT, 115200])).call(null, ${REPORT});`,
  ),
  "in a string for eval": takesFile(
    `${IMPORT} var report = ${REPORT}; eval("inbox(uart(PORT, 115200), report)");`,
  ),
  "by a name that is put together": only(
    "kaluma",
    takesFile(
      `import * as obex from "LIB"; obex["in" + "box"](obex["uart"](PORT, 115200), ${REPORT});`,
    ),
  ),
  "after an await": only(
    "kaluma",
    takesFile(`${IMPORT} (async function () {
      await new Promise((resolve) => setTimeout(resolve, 1)); ${OPEN} })();`),
  ),
  "in a generator": only(
    "kaluma",
    takesFile(`${IMPORT} const steps = (function* () { yield; ${OPEN} })();
      steps.next(); setTimeout(() => steps.next(), 1);`),
  ),
  "by destructuring and spread": only(
    "kaluma",
    takesFile(`const { inbox, uart } = require("LIB"); inbox(uart(...[PORT, 115200]), ${REPORT});`),
  ),
  "in onInit": only("espruino", takesFile(`${IMPORT} function onInit() { ${OPEN} }`)),
  "in a string for a timer": only(
    "espruino",
    takesFile(`var obex = require("obex"), report = ${REPORT};
      setTimeout("obex.inbox(obex.uart(PORT, 115200), report)", 1);`),
  ),
  "by a computed name of a module's": only(
    "espruino",
    takesFile(`var obex = require("obex"), name = "xobni".split("").reverse().join("");
      obex[name](obex.uart(PORT, 115200), ${REPORT});`),
  ),
  "a fault of the program's own is printed, and the next file is taken": {
    files: {
      "main.js": `${IMPORT} var count = 0; inbox(uart(PORT, 115200), {
        onReceived: function () { throw new Error("mine " + ++count); },
        onError: function (error) { console.log(error.message); } });`,
    },
    peer: { sends: [...PUTS.sends, ...PUTS.sends], codes: `${PUTS.codes} ${PUTS.codes}` },
    prints: ["mine 1", "mine 2"],
  },
  "a wrong argument is caught with its words": {
    files: {
      "main.js": `${IMPORT} try { inbox(uart(PORT, 115200), { maxPacket: 3 }); }
      catch (error) { console.log(error.code + " " + error.message); }`,
    },
    peer: NOBODY,
    prints: ["1 Packet size below 255"],
  },
  "an error that the library throws keeps its words": {
    files: {
      "main.js": `import { HeaderSet } from "LIB"; var set = new HeaderSet();
      try { set.setHeader(HeaderSet.LENGTH, "long"); } catch (error) { console.log(error.code + " " + (error.message.length > 9)); }`,
    },
    peer: NOBODY,
    prints: ["1 true"],
  },
};
