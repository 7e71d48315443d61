// npm run bench [-- PATTERN]: speed and memory, each beside its baseline. docs/figures.md has the method.
// PATTERN picks headings, as in: npm run bench -- "C stack|Espruino PUT"

import { ObexClient } from "tiny-obex/node";
import { simulate, VirtualTime } from "tiny-obex/sim";
import { loadFirmware } from "../../dist/lib/bundler/firmware.js";
import { EVERY_PART, PASSWORD, STACK_BUDGET } from "../engines/workout.js";
import * as p from "../support/packets.js";
import * as espruino from "./espruino.js";
import { heapKept } from "./espruinoLinux.js";
import { benchKaluma } from "./kaluma.js";
import { heading, row } from "./report.js";
import { ROUND } from "./round.js";

const PUCK_STORAGE = 40_960;
const FILE = 20_000;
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
      { must: 8192, aim: 5120 },
      { must: 1700, aim: 2100 },
    ],
    ["ready-made inbox", await espruino.readyMade({ firmware: "inbox" }), {}],
    [
      "a maker's files + checked + password",
      await espruino.makers(MAKERS_FILES),
      secure,
      { must: 17_408, aim: 12_288 },
      { must: 700, aim: 1300 },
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

async function compareWork(base, cases) {
  const bare = await espruino.workPerKibibyte(...base);
  for (const [title, files, script, budget] of cases) {
    const own = await espruino.workPerKibibyte(files, script);
    const beside = `${Math.round(own / 1000)} against ${Math.round(bare / 1000)} kB per KiB`;
    row(title, own / bare, "x", { ...budget, beside });
  }
}

async function espruinoPut() {
  const budget = { must: 1.55, aim: 1 };
  await compareWork(
    [espruino.BARE_RECEIVER, espruino.rawBytes()],
    [
      ["a maker's inbox", await espruino.makers(MAKERS_INBOX), espruino.put(), budget],
      ["ready-made inbox", await espruino.readyMade({ firmware: "inbox" }), espruino.put(), budget],
    ],
  );
}

async function espruinoOtherWork() {
  const [uart, checked] = [await espruino.readyMade(), await espruino.readyMade({ checked: true })];
  await compareWork(
    [espruino.BARE_RECEIVER, espruino.rawBytes()],
    [
      ["PUT, UART firmware", uart, espruino.put()],
      [
        "PUT with a Connection ID in each packet",
        uart,
        espruino.put({ extra: [p.connectionId(1)], body: 1013 }),
      ],
      ["checked PUT", checked, espruino.put({ seal: p.sealed, body: 1011 })],
      ["Espruino's base64 upload by the console", espruino.CONSOLE, espruino.base64Statements()],
    ],
  );
  await compareWork(espruino.get(espruino.BARE_SENDER, { bare: true }), [
    ["GET, against a bare sender", ...espruino.get(uart)],
  ]);
}

async function espruinoHeap() {
  const kept = heapKept(await loadFirmware("espruino"), ROUND, 20, 200);
  row("kept after 1,000 transfers", kept, " JsVars", NOTHING_KEPT);
}

/** On the model: 10 kB/s in 20-byte pieces, and 30 ms each way. */
async function srmGain() {
  const rate = async (srm) => {
    const time = new VirtualTime();
    const files = { a: p.sample(FILE) };
    const board = await simulate("espruino", {
      time,
      firmware: "ble",
      browse: true,
      srm,
      files,
      storage: 2 * FILE,
      baud: 100_000,
      latency: 30,
    });
    board.connectBle();
    const client = await time.drive(ObexClient.connect(board.ble.transport(), { maxPacket: 512 }));
    const start = time.now();
    const { length } = await time.drive(client.get("a"));
    return (1000 * length) / (time.now() - start);
  };
  const lockStep = await rate(false);
  row("GET with SRM", await rate(true), " B/s", { beside: `without: ${lockStep | 0} B/s` });
}

const ARM = ["ESPRUINO_ELFS"];

for (const [title, variables, measure] of [
  ["Espruino C stack", ARM, espruinoStack],
  ["Espruino Storage and JsVars", ARM, espruinoFootprint],
  ["Espruino PUT: Thumb code run, against a bare Storage.write handler", ARM, espruinoPut],
  ["Espruino, other transfers: Thumb code run", ARM, espruinoOtherWork],
  ["Espruino heap, on the Linux build", ["ESPRUINO_BIN"], espruinoHeap],
  ["SRM on a model of a BLE link", [], srmGain],
]) {
  if (!title.match(process.argv[2] ?? "")) continue;
  const missing = variables.filter((name) => !process.env[name]);
  heading(missing.length ? `Skipping "${title}": set ${missing.join(" and ")}` : title);
  if (!missing.length) await measure();
}

await benchKaluma(process.argv[2]);
