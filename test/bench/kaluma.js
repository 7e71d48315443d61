// node test/bench/kaluma.js [PATTERN]: the Pico's part of npm run bench. PATTERN picks rows by
// their heading and title, as in "plain PUT at 115200".

import { fileURLToPath } from "node:url";
import { loadFirmware } from "../../dist/lib/bundler/firmware.js";
import { loadProgram } from "../../dist/lib/bundler/program.js";
import { REAL_FLASH } from "../engines/Pico.js";
import {
  Bench,
  checkedPeer,
  garbagePerPacket,
  heapKept,
  lineShare,
  longestCalls,
  longestTurns,
  noChecks,
  plainPeer,
  putTime,
  storeTime,
  volumeWith,
} from "./PicoBench.js";
import { heading, row } from "./report.js";
import { ROUND } from "./round.js";

const FILE = 20_000;
const FAST = 921_600;

/** Rows that come from one run make it once. */
function once(measure) {
  let result;
  return () => (result ??= measure());
}

const firmware = (baud) => loadFirmware("kaluma", { baud });
const PEERS = { plain: plainPeer(4096), checked: checkedPeer() };
const FLASH = { flashTimes: REAL_FLASH };

/** One row for the PUT and one for the GET of the same run. */
function shareRows(title, baud, { program = firmware, peer, size = FILE, settings, budgets = {} }) {
  const run = once(async () => lineShare(await program(baud), baud, size, peer, settings));
  return ["put", "get"].map((way) => [
    `${title} ${way.toUpperCase()} at ${baud}`,
    async () => (await run())[way],
    "%",
    budgets[way],
  ]);
}

function speedRows(baud, plainBudget, checkedBudget) {
  const plain = { peer: PEERS.plain, budgets: { put: plainBudget } };
  const checked = { peer: PEERS.checked, budgets: { put: checkedBudget, get: checkedBudget } };
  const bare = { peer: PEERS.plain, program: noChecks };
  const compared = Object.entries({ plain, checked, "no checks:": bare });
  return [
    ...compared,
    ["plain, 1024-byte packets:", { peer: plainPeer(1024) }],
    ["checked, by CRC:", { peer: checkedPeer({ crcOnly: true }) }],
    ["checked, with false bytes:", { peer: PEERS.checked, settings: { race: true } }],
    ...compared.map(([title, run]) => [
      `real flash times, ${title}`,
      { ...run, settings: FLASH, budgets: {} },
    ]),
    ...compared.map(([title, run]) => [`200 kB, ${title}`, { ...run, size: 10 * FILE }]),
  ].flatMap(([title, run]) => shareRows(title, baud, run));
}

const volume = once(() => volumeWith(20, 1000));
const PROGRAMS = {
  firmware: () => firmware(115_200),
  "files()": async () =>
    (await loadProgram("kaluma", fileURLToPath(new URL("files.program.js", import.meta.url))))
      .program,
};

function turnRows(program, peer) {
  const turns = once(async () => longestTurns(await PROGRAMS[program](), volume(), PEERS[peer]));
  // No program can split such a call. Those of a GET are short.
  return [["listing", "readdir"], ["PUT", "store"], ["GET"]].map(([job, call]) => [
    `${program}, ${peer} peer, ${job}`,
    async () => Math.max((await turns())[job] - (call ? (await calls())[call] : 0), 0),
    " ms",
    { must: 35, aim: 10 },
  ]);
}

const calls = once(async () => longestCalls(await PROGRAMS["files()"](), volume()));

const crowded = once(() => volumeWith(200, 24));

function crowdRows(title, timeOn) {
  return [
    [`${title}, beside none`, () => timeOn(undefined), " ms"],
    [`${title}, beside 200`, () => timeOn(crowded()), " ms"],
  ];
}

const idleHeap = (program) => new Bench(program, FAST).heap(true);

const SECTIONS = {
  "Kaluma speed: share of the line rate": [
    ...speedRows(115_200, { must: 93, aim: 98 }, { must: 90, aim: 97 }),
    ...speedRows(FAST, { must: 70, aim: 90 }, { must: 45, aim: 80 }),
  ],
  "Kaluma longest turn with 20 files, beyond the job's longest fs call": [
    ...Object.keys(PROGRAMS).flatMap((program) =>
      ["plain", "checked"].flatMap((peer) => turnRows(program, peer)),
    ),
    ["fs alone: one readdir", async () => (await calls()).readdir, " ms"],
    ["fs alone: longest call to store a file", async () => (await calls()).store, " ms"],
    ["fs alone: the same over five more", async () => (await calls()).compaction, " ms"],
  ],
  "Kaluma PUT of 3,000 bytes at 115200 beside other files": [
    ...Object.entries(PROGRAMS).flatMap(([title, program]) =>
      crowdRows(title, async (volume) => putTime(await program(), 115_200, volume)),
    ),
    ...crowdRows("fs alone, without the line", storeTime),
  ],
  "Kaluma memory": [
    ["UART firmware, idle", async () => idleHeap(await firmware(FAST)) - idleHeap("0"), " B"],
    [
      "garbage for each 512-byte packet",
      async () => garbagePerPacket(await firmware(FAST), FAST),
      " B",
    ],
    ["no checks: garbage for each packet", () => garbagePerPacket(noChecks(FAST), FAST), " B"],
    [
      "kept after 1,000 transfers",
      async () => heapKept(await firmware(FAST), FAST, ROUND, 20, 200),
      " B",
      { must: 0, aim: 0 },
    ],
  ],
};

export async function benchKaluma(pattern = "") {
  const missing = ["KALUMA_IMAGE", "RP2040_BOOTROM"].filter((name) => !process.env[name]);
  for (const [section, rows] of Object.entries(SECTIONS)) {
    const chosen = rows.filter(([title]) => `${section}: ${title}`.match(pattern));
    if (!chosen.length) continue;
    heading(missing.length ? `Skipping "${section}": set ${missing.join(" and ")}` : section);
    if (missing.length) continue;
    for (const [title, measure, unit, budget] of chosen) row(title, await measure(), unit, budget);
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) await benchKaluma(process.argv[2]);
