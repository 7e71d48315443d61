// A log fetched over BLE from a Puck.js's own firmware, whose instructions take their time.

import { ObexClient } from "tiny-obex/node";
import { overTheAir } from "../engines/Air.js";
import { sameBytes } from "../support/rig.js";
import { csvLog } from "../support/texts.js";
import { onPuck, readyMade } from "./espruino.js";
import { framed, RECEIVE_FILE, unframed } from "./jobs.js";
import { row } from "./report.js";

const NAME = "walk.csv";
const LOG = csvLog(16_384);

/** The milliseconds from the request to the last byte. @param prepare gives what fetches the log */
function timeOf(files, prepare) {
  return onPuck(new Map([...files, [NAME, String(LOG)]]), async (chip) => {
    const { time, transport, drive } = await overTheAir(chip, 0);
    const fetch = await drive(prepare(transport));
    const start = time.now();
    sameBytes(await drive(fetch()), LOG);
    return time.now() - start;
  });
}

const byObex = (compress) => async (transport) => {
  const client = await ObexClient.connect(transport, { compress });
  return () => client.get(NAME);
};

/** Espruino puts a carriage return before each line feed, beyond the length that it states. */
const byPackets = async (transport) => () =>
  new Promise((resolve) => {
    let heard = "";
    transport.listen((bytes) => {
      heard += Buffer.from(bytes).toString("latin1");
      if (!heard.endsWith("\x10\x01\x80\x00")) return;
      resolve(unframed(Buffer.from(heard.replaceAll("\r\n", "\n"), "latin1")));
    });
    const request = framed(RECEIVE_FILE, JSON.stringify({ fn: NAME }));
    transport.write(request, request.length);
  });

export async function benchDownload() {
  const files = await readyMade({ firmware: "ble", browse: true, compress: true });
  const plain = await timeOf(files, byObex(false));
  const packed = await timeOf(files, byObex(true));
  const own = await timeOf([], byPackets);
  const seconds = (time) => `${(time / 1000).toFixed(1)} s`;
  row("a CSV log of 16 kB: compressed against plain", (100 * packed) / plain, "%", {
    must: 65,
    aim: 50,
    beside: `${seconds(packed)} against ${seconds(plain)}; Espruino's own download ${seconds(own)}`,
  });
}
