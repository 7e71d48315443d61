// npm run bench [-- PATTERN]: speed and memory, each beside its baseline. docs/figures.md has the method.

import { ObexClient } from "tiny-obex/node";
import { simulate, VirtualTime } from "tiny-obex/sim";
import { loadFirmware } from "../../dist/lib/bundler/firmware.js";
import * as p from "../support/packets.js";
import * as espruino from "./espruino.js";
import { benchKaluma } from "./kaluma.js";
import { heading, row } from "./report.js";
import { ROUND } from "./round.js";

const PACKETS = [2, 12];
const TEN_TIMES = [20, 120];
const FILE = 20_000;
const NOTHING_KEPT = { must: 0, aim: 0 };

async function espruinoSpeed() {
  const [inbox, uart, checked] = await Promise.all(
    [{ firmware: "inbox" }, {}, { checked: true }].map((choice) =>
      loadFirmware("espruino", choice),
    ),
  );
  const count = (scenario, sizes = PACKETS) => espruino.perKibibyte(scenario, sizes);
  const compare = async (title, scenario, base, budget, sizes) => {
    const own = await count(scenario, sizes);
    row(title, own / base, "x", {
      ...budget,
      beside: `${own | 0}k against ${base | 0}k instructions per KiB`,
    });
  };
  const budget = { must: 1.6, aim: 1 };
  const bare = await count(espruino.bareHandler);
  await compare("PUT, inbox firmware", espruino.put(inbox), bare, budget);
  await compare("PUT, UART firmware", espruino.put(uart), bare, budget);
  await compare(
    "PUT, ten times the size",
    espruino.put(inbox),
    await count(espruino.bareHandler, TEN_TIMES),
    budget,
    TEN_TIMES,
  );
  await compare(
    "PUT with a Connection ID in each packet",
    espruino.put(inbox, { withId: true }),
    bare,
  );
  await compare("Espruino's base64 upload by the console", espruino.consoleUpload, bare);
  await compare("GET, against a bare sender", espruino.get(uart), await count(espruino.bareSender));
  await compare("checked PUT", espruino.checkedPut(checked), bare);
}

async function espruinoMemory() {
  const inbox = await loadFirmware("espruino", { firmware: "inbox" });
  const { size, idle, peak, garbage } = await espruino.memory(inbox, 4);
  const budget = { must: 900, aim: 500, beside: `of ${size} B; a Puck.js has 2,630 of 13 B` };
  row("inbox firmware, idle", idle, " JsVars");
  row("inbox firmware, peak", peak, " JsVars", budget);
  row(
    "the same with ten times the size",
    (await espruino.memory(inbox, 40)).peak,
    " JsVars",
    budget,
  );
  row("garbage for each packet", garbage, " JsVars");
  for (const checked of [false, true]) {
    const own = await espruino.memory(await loadFirmware("espruino", { checked }), 4);
    row(`UART firmware${checked ? " with --checked" : ""}, peak`, own.peak, " JsVars", {
      beside: `idle: ${own.idle}`,
    });
  }
  row(
    "kept after 1,000 transfers",
    await espruino.heapKept(await loadFirmware("espruino"), ROUND, 20, 200),
    " JsVars",
    NOTHING_KEPT,
  );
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

const ESPRUINO = ["ESPRUINO_BIN"];

for (const [title, variables, measure] of [
  ["Espruino speed: instructions, against a bare Storage.write handler", ESPRUINO, espruinoSpeed],
  ["Espruino memory", ESPRUINO, espruinoMemory],
  ["SRM on a model of a BLE link", [], srmGain],
]) {
  if (!title.match(process.argv[2] ?? "")) continue;
  const missing = variables.filter((name) => !process.env[name]);
  heading(missing.length ? `Skipping "${title}": set ${missing.join(" and ")}` : title);
  if (!missing.length) await measure();
}

await benchKaluma(process.argv[2]);
