// Seeded programs. All open an inbox, and differ in how each value gets there and in their names.

import fc from "fast-check";
import { PUTS, refused } from "./peers.js";

/** Globals of both runtimes, the library's names before and after the build, and the build's own. */
const NAMES = `delay storage board millis seed print E Uint8Array Math Error setInterval clearTimeout
  getTime a b e n t A B C _ $ Aa link held session store files serve write $start $files $base`;

/** Each gives statements, and an expression that has `value`. `a` and `b` are names of its own. */
const ROUTES = {
  variable: (value, a) => [`const ${a} = ${value};`, a],
  literal: (value, a, b) => [`var ${a} = { ${b}: [${value}] };`, `${a}.${b}[0]`],
  this: (value, a, b) => [
    `var ${a} = { ${b}: ${value}, give() { return this.${b}; } };`,
    `${a}.give()`,
  ],
  class: (value, a, b) => [
    `class ${a} { constructor(given) { this.${b} = given; } give() { return this.${b}; } }`,
    `new ${a}(${value}).give()`,
  ],
  closure: (value, a, b) => [`function ${a}(${b}) { return () => ${b}; }`, `${a}(${value})()`],
  computed: (value, a, b) => [`let ${a} = {}; ${a}["" + "${b}"] = ${value};`, `${a}["${b}"]`],
  module: (value, a) => [`import { same as ${a} } from "./same.js";`, `${a}(${value})`],
  commonJs: (value, a) => [`var ${a} = require("./same.cjs");`, `${a}.same(${value})`],
};

/** Each gives the statement that calls `use` with the value, sooner or later. */
const STARTS = {
  now: (value, use) => use(value),
  call: (value, use, a) => `(function (${a}) { ${use(a)} })(${value});`,
  promise: (value, use, a) => `Promise.resolve([${value}]).then((${a}) => { ${use(`${a}[0]`)} });`,
  timer: (value, use) => `setTimeout(function () { ${use(value)} }, 1);`,
};

const routes = (maxLength) => fc.array(fc.constantFrom(...Object.keys(ROUTES)), { maxLength });
const names = NAMES.split(/\s+/);

const CHOICES = fc.record({
  names: fc.shuffledSubarray(names, { minLength: names.length }),
  style: fc.constantFrom("named", "namespace", "require"),
  inbox: routes(1),
  port: routes(2),
  report: routes(2),
  options: routes(2),
  start: fc.constantFrom(...Object.keys(STARTS)),
  maxSize: fc.constantFrom(299, 300, 4000),
  extension: fc.constantFrom("js", "ts"),
});

function write(choice) {
  const free = [...choice.names];
  const whole = free.pop();
  const lines = [
    {
      named: 'import { inbox, uart } from "LIB";',
      namespace: `import * as ${whole} from "LIB";`,
      require: `import "./same.js"; const ${whole} = require("LIB");`,
    }[choice.style],
  ];
  const exported = (name) => (choice.style === "named" ? name : `${whole}.${name}`);
  const lead = (value, through) =>
    through.reduce((given, route) => {
      const [statements, result] = ROUTES[route](given, free.pop(), free.pop());
      lines.push(statements);
      return result;
    }, value);

  const report = lead('function (name, size) { console.log(name + " " + size); }', choice.report);
  const options = lead(`{ maxSize: ${choice.maxSize}, onReceived: ${report} }`, choice.options);
  const port = lead(`${exported("uart")}(PORT, 115200)`, choice.port);
  const inbox = lead(exported("inbox"), choice.inbox);
  lines.push(STARTS[choice.start](port, (given) => `${inbox}(${given}, ${options});`, free.pop()));
  const fits = choice.maxSize >= 300;
  return {
    files: {
      [`main.${choice.extension}`]: lines.join("\n"),
      "same.js": "export const same = (value) => value;",
      "same.cjs": "exports.same = function (value) { return value; };",
    },
    peer: fits ? PUTS : refused("cd"),
    prints: fits ? ["a.txt 300"] : [],
  };
}

/** @param settings fast-check's `seed` and `numRuns` */
export const generate = (settings) =>
  Object.fromEntries(
    fc
      .sample(CHOICES, { ...settings, unbiased: true })
      .map((choice, at) => [`generated ${settings.seed}.${at}`, write(choice)]),
  );
