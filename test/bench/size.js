// npm run size: the bytes of each file that goes onto a board. It fails over budget.

import { readdirSync, statSync } from "node:fs";
import { basename } from "node:path";
import { loadFirmware } from "../../dist/lib/bundler/firmware.js";
import { heading, row } from "./report.js";

const BUDGETS = {
  "espruino-inbox.js": { must: 11_264, aim: 6144, beside: "a Puck.js has 40,960 B of Storage" },
  "espruino-uart.js": { must: 20_480, aim: 12_288 },
  "kaluma-classic.js": { must: 28_672 },
  "kaluma-uart.js": { must: 25_600, beside: "with checked transfers" },
};

heading("Firmware");
for (const name of new Set([...Object.keys(BUDGETS), ...readdirSync("dist/firmware")]))
  row(name, statSync(`dist/firmware/${name}`).size, " B", BUDGETS[name]);

heading("What an option adds to the UART firmware");
for (const board of ["espruino", "kaluma"]) {
  const plain = (await loadFirmware(board, { checked: false })).length;
  for (const option of [{ checked: true }, { srm: true }, { password: "x" }])
    row(
      `${board} --${Object.keys(option)}`,
      (await loadFirmware(board, { checked: false, ...option })).length - plain,
      " B",
    );
}

heading("Espruino modules, as tokens");
for (const name of readdirSync("dist/espruino"))
  row(name, statSync(`dist/storage/${basename(name, ".js")}`).size, " B", {
    beside: `${statSync(`dist/espruino/${name}`).size} B as text`,
  });
