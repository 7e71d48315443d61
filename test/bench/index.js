// npm run bench [-- PATTERN]: speed and memory, each beside its baseline. docs/figures.md has the method.
// PATTERN picks headings, as in: npm run bench -- "C stack|Espruino PUT"

import { loadFirmware } from "../../dist/lib/bundler/firmware.js";
import { EVERY_PART, PASSWORD, STACK_BUDGET } from "../engines/workout.js";
import * as p from "../support/packets.js";
import * as espruino from "./espruino.js";
import { heapKept } from "./espruinoLinux.js";
import { benchKaluma } from "./kaluma.js";
import { benchBle, benchNoise } from "./models.js";
import { heading, row } from "./report.js";
import { ROUND } from "./round.js";

const PUCK_STORAGE = 40_960;
const NOTHING_KEPT = { must: 0, aim: 0 };

const MAKERS_INBOX =
  'var obex=require("obex");obex.inbox(obex.uart(Serial1,115200),function(n,s){print("got",n,s)});';
const MAKERS_FILES = `require("obex-files").files(require("obex").uart(Serial1,115200),{parts:[
  require("obex-checked").checkedServer(),require("obex-password").passwordServer("${PASSWORD}")]});`;
const FILES_WITH_PASSWORD = `require("obex-files").files(require("obex").uart(Serial1,115200),{parts:[
  require("obex-password").passwordServer("${PASSWORD}")]});`;

async function espruinoStack() {
  const { used, failure } = await espruino.stackBySteps(
    await espruino.readyMade(EVERY_PART),
    EVERY_PART,
  );
  const steps = Object.entries(used).sort(([, one], [, other]) => other - one);
  row("UART firmware with every part", steps[0][1], " B", { must: STACK_BUDGET, aim: 4500 });
  console.log(`    ${steps.map((step) => step.join(" ")).join("; ")}`);
  if (!failure) return;
  console.log(`    FAILED at ${failure.message}`);
  process.exitCode = 1;
}

async function espruinoFootprint() {
  const secure = { password: PASSWORD, checked: "required" };
  for (const [title, files, options, storage, jsVars] of [
    [
      "a maker's inbox",
      await espruino.makers(MAKERS_INBOX),
      {},
      { must: 8704, aim: 5120 },
      { must: 1650, aim: 2100 },
    ],
    ["ready-made inbox", await espruino.readyMade({ firmware: "inbox" }), {}],
    [
      "a maker's files + checked + password",
      await espruino.makers(MAKERS_FILES),
      secure,
      { must: 19_456, aim: 12_288 },
      { must: 650, aim: 1300 },
    ],
    [
      "ready-made files + checked + password",
      await espruino.readyMade({ checked: true, password: PASSWORD }),
      secure,
    ],
    [
      "the modules: files + password",
      espruino.withModules(FILES_WITH_PASSWORD),
      { password: PASSWORD },
      undefined,
      { must: 500, floor: true },
    ],
  ]) {
    row(`${title}: Storage`, espruino.sizeOf(files), " B", storage);
    const fits = espruino.sizeOf(files) < PUCK_STORAGE;
    const left = fits ? await espruino.jsVarsLeft(files, options) : undefined;
    const beside = left === undefined ? "it does not run" : "of 2,630";
    row("  left for the program during a PUT", left ?? 0, " JsVars", { ...jsVars, beside });
  }
}

function workRow(title, own, bare, budget) {
  const beside = `${Math.round(own / 1000)} against ${Math.round(bare / 1000)} kB per KiB`;
  row(title, own / bare, "x", { ...budget, beside });
}

async function compareWork(base, cases) {
  const bare = await espruino.workPerKibibyte(...base);
  for (const [title, files, script, budget] of cases)
    workRow(title, await espruino.workPerKibibyte(files, script), bare, budget);
}

const WORK = { must: 1.55, aim: 1 };
/** Half the overhead of the first release, which took 3.95 and 5.45 times in packets of 1,024. */
const [CHECKED_WORK, GET_WORK] = [2.47, 3.22].map((must) => ({ must, aim: 1 }));

/** Espruino's own two ways, beside ours. */
const peers = (size, count) => [
  ["Espruino's console upload", ...espruino.consoleUpload(size, count)],
  ["Espruino's packet upload", ...espruino.nativeUpload(size, count)],
];

async function espruinoPut(size) {
  const { put } = espruino;
  const options = size === 1024 ? "" : `{maxPacket:${size},onReceived:`;
  const code = options ? MAKERS_INBOX.replace(/function.*\}/, `${options}$&}`) : MAKERS_INBOX;
  const uart = await espruino.readyMade();
  const inbox = await espruino.readyMade({ firmware: "inbox" });
  await compareWork(espruino.bareReceiver(size), [
    ["a maker's inbox", await espruino.makers(code), put(size), WORK],
    ["ready-made inbox", inbox, put(size), WORK],
    ["UART firmware, with a Connection ID", uart, put(size, { extra: [p.connectionId(1)] }), WORK],
    [
      "the same, checked",
      await espruino.readyMade({ checked: true }),
      put(size, { seal: p.sealed }),
      CHECKED_WORK,
    ],
    ...peers(size),
    ["ready-made inbox, a whole PUT of 4 packets", inbox, espruino.wholePut(size)],
  ]);
}

/** A GET's work for each KiB that a longer file has more, and for each of two whole files. */
async function workOfGets(files, size) {
  const runs = [];
  for (const count of [3, 9]) {
    const [stored, script] = espruino.get(files, size, count);
    runs.push({ bytes: script.bytes, each: await espruino.workPerKibibyte(stored, script) });
  }
  const [few, many] = runs;
  const further = (many.each * many.bytes - few.each * few.bytes) / (many.bytes - few.bytes);
  return { further, few: few.each, many: many.each };
}

async function espruinoGet() {
  const uart = await espruino.readyMade();
  // The firmware then takes this Espruino for too old a one to show that a file has been erased.
  const wary = new Map([[".bootcde", uart.get(".bootcde").replace('"2v29"', '"9v99"')]]);
  for (const size of [1024, 2048]) {
    const [own, summed, bare] = await Promise.all(
      [uart, wary, undefined].map((files) => workOfGets(files, size)),
    );
    workRow(`each further KiB, in packets of ${size}`, own.further, bare.further, GET_WORK);
    workRow("  if each block must be summed", summed.further, bare.further);
    workRow("  the whole of 4 packets", own.few, bare.few);
    workRow("  the whole of 10 packets", own.many, bare.many);
  }
}

async function espruinoHeap() {
  const kept = heapKept(await loadFirmware("espruino"), ROUND, 20, 200);
  row("kept after 1,000 transfers", kept, " JsVars", NOTHING_KEPT);
}

const ARM = ["ESPRUINO_ELFS"];

for (const [title, variables, measure] of [
  ["Espruino C stack", ARM, espruinoStack],
  ["Espruino Storage and JsVars", ARM, espruinoFootprint],
  ...[1024, 2048].map((size) => [
    `Espruino PUT in packets of ${size}: Thumb code run, against a bare Storage.write handler`,
    ARM,
    () => espruinoPut(size),
  ]),
  ["Espruino GET: Thumb code run, against a bare sender", ARM, espruinoGet],
  ["Espruino heap, on the Linux build", ["ESPRUINO_BIN"], espruinoHeap],
  ["BLE, on a model: share of the link's rate", [], benchBle],
  ["A noisy line, on a model", [], benchNoise],
]) {
  if (!title.match(process.argv[2] ?? "")) continue;
  const missing = variables.filter((name) => !process.env[name]);
  heading(missing.length ? `Skipping "${title}": set ${missing.join(" and ")}` : title);
  if (!missing.length) await measure();
}

await benchKaluma(process.argv[2]);
