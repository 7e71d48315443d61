// Runs a prepared program from Storage on Espruino's Linux build, against a peer of makers/peers.js.

import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { filesOf } from "../../dist/lib/host/flash/espruino.js";
import { tempFolder } from "../support/rig.js";

const PIECE = 4096;

/**
 * This runs on the board, before the program. It stands in for the UART's driver, so that no run
 * depends on a pty's timing or meets the bytes that 2v29 drops.
 */
function peer(sends, waits, packets) {
  /* global Serial1, E, print */
  var later = setTimeout;
  var say = print;
  var text = E.toString;
  var pending = "";
  var isOpen = false;
  function next() {
    if (sends.length) later(() => Serial1.emit("data", atob(sends.shift())), 20);
  }
  Serial1.setup = function () {
    if (!isOpen && !waits) next();
    isOpen = true;
  };
  Serial1.write = function (bytes) {
    pending += text(bytes);
    if (pending.length < 3 || pending.length < pending.charCodeAt(1) * 256 + pending.charCodeAt(2))
      return;
    say("HEARD " + btoa(pending));
    pending = "";
    next();
    if (!--packets) later("quit()", 100);
  };
  later("quit()", packets ? 15000 : 200);
  say("BOOTED");
}

export function bootEspruino(upload, { sends, waits, codes }) {
  const cwd = tempFolder();
  const run = (...values) =>
    spawnSync(process.env.ESPRUINO_BIN, values, { cwd, encoding: "latin1", timeout: 60_000 })
      .stdout;
  const given = [
    sends.map((packet) => packet.toString("base64")),
    !!waits,
    (codes.match(/\w+/g) ?? []).length,
  ];
  const files = new Map([
    [".boot0", `(${peer})(${given.map((one) => JSON.stringify(one))})`],
    ...filesOf(upload),
  ]);
  const writes = [...files].flatMap(([name, code]) =>
    Array.from({ length: Math.ceil(code.length / PIECE) }, (_, index) => {
      const piece = btoa(code.substr(index * PIECE, PIECE));
      return `require("Storage").write("${name}",atob("${piece}"),${index * PIECE},${code.length});`;
    }),
  );
  writeFileSync(join(cwd, "store.js"), writes.join("\n"));
  run("store.js");
  const output = stripVTControlCharacters(run("-e", "0")).replace(/^[^]*BOOTED/, "");
  const lines = output
    .split(/[\r\n]+/)
    .map((line) => line.replace(/^>+/, ""))
    .filter((line) => line && line !== "Running onInit()...");
  return {
    printed: lines.filter((line) => !line.startsWith("HEARD ")),
    heard: lines.flatMap((line) =>
      line.startsWith("HEARD ") ? Buffer.from(line.slice(6), "base64").toString("hex") : [],
    ),
  };
}
