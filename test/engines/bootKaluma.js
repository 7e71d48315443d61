// Runs a prepared program on Kaluma's firmware, against a peer of makers/peers.js.

import { stripVTControlCharacters } from "node:util";
import { converse } from "../bundler/makers/peers.js";
import { Pico } from "./Pico.js";

export function bootKaluma({ program }, peer) {
  const pico = new Pico(undefined, { baud: 921600, race: false });
  const heard = [];
  let text = "";
  // What a program prints before USB is up is lost, so it is started from the console.
  pico.ask("6*7", /42/);
  pico.store(program);
  pico.onConsole = (bytes) => (text += Buffer.from(bytes));
  const listen = () => (pico.onUart = converse(peer, (bytes) => pico.writeUart(bytes), heard));
  if (peer.waits) listen();
  pico.ask(".load\r'LOAD'+'ED'", /LOADED/);
  // Some programs open the UART only after a few timers, and what is sent before that is lost.
  pico.run(50);
  if (!peer.waits) listen();
  pico.run(2000, () => heard.length >= (peer.codes.match(/\w+/g) ?? []).length);
  pico.run(10);
  const lines = stripVTControlCharacters(text).split(/[\r\n]+/);
  return { printed: lines.filter((line) => line.trim() && !/^>|\.load|LOAD/.test(line)), heard };
}
