// npm run bench [-- PATTERN]: speed and memory, each beside its baseline. docs/figures.md has the method.
// PATTERN picks headings, as in: npm run bench -- "C stack|Espruino jobs"

import { loadFirmware } from "../../dist/lib/bundler/firmware.js";
import { EVERY_PART, PASSWORD, STACK_BUDGET } from "../engines/workout.js";
import { benchCompaction } from "./compaction.js";
import { benchDownload } from "./download.js";
import * as espruino from "./espruino.js";
import { heapKept } from "./espruinoLinux.js";
import { benchJobs } from "./jobs.js";
import { benchKaluma } from "./kaluma.js";
import { benchBle, benchNoise } from "./models.js";
import { heading, row } from "./report.js";
import { ROUND } from "./round.js";
import { benchPicoSync, benchPuckSync } from "./sync.js";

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

async function espruinoHeap() {
  const kept = heapKept(await loadFirmware("espruino"), ROUND, 20, 200);
  row("kept after 1,000 transfers", kept, " JsVars", NOTHING_KEPT);
}

const ARM = ["ESPRUINO_ELFS"];
const PICO = ["KALUMA_IMAGE", "RP2040_BOOTROM"];

for (const [title, variables, measure] of [
  ["Espruino jobs: Thumb code run", ARM, benchJobs],
  ["Espruino sync, in emulated time", ARM, async () => benchPuckSync(await espruino.readyMade())],
  ["Kaluma sync and PUT, in emulated time", PICO, benchPicoSync],
  ["Espruino C stack", ARM, espruinoStack],
  ["Espruino Storage and JsVars", ARM, espruinoFootprint],
  ["Espruino download over BLE, in emulated time", ARM, benchDownload],
  ["Espruino compaction", ARM, benchCompaction],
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
