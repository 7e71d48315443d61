// Real Kaluma, serving File Transfer from a card by the UART.

import fs from "node:fs";
import { join } from "node:path";
import { loadProgram } from "../../dist/lib/bundler/program.js";
import { RawClient, tempFolder } from "../support/rig.js";
import { Pico } from "./Pico.js";

const PROGRAM = `import { files, sdCard, uart } from "tiny-obex/kaluma";
  files(uart(0, 921600), { store: sdCard(), maxPacket: 2048 });`;

let program;

export async function serving(card) {
  const entry = join(tempFolder(), "program.js");
  fs.writeFileSync(entry, PROGRAM);
  program ??= (await loadProgram("kaluma", entry)).program;
  const pico = new Pico(program, { baud: 921600, race: false });
  card.plugInto(pico);
  const time = { runUntil: (done, milliseconds) => pico.run(milliseconds, done) };
  const raw = new RawClient(time, (bytes) => pico.writeUart(bytes));
  let printed = "";
  pico.onUart = (bytes) => raw.onData(bytes);
  pico.onConsole = (bytes) => (printed += Buffer.from(bytes));
  // The event loop looks at the UART once the program has started.
  let polls = 0;
  pico.uart.onPoll = () => polls++;
  pico.run(10_000, () => polls > 50);
  return { pico, raw: raw.browse(), printed: () => printed };
}

export const onCard = (card, name) => card.mtools("mcopy", `::${name}`, "-");
