// Ordinary things that boards store.

import fs from "node:fs";

/** A made-up walk, as a recorder logs it: time, position, altitude, steps and pulse. */
export function csvLog(size) {
  let seed = 1;
  const jitter = (most) => ((seed = (seed * 48271) % 2147483647) % (2 * most + 1)) - most;
  let text = "Time,Latitude,Longitude,Altitude,Steps,Heartrate\n";
  let [time, north, east, altitude, pulse] = [1_700_000_000, 51.65, -1.27, 62, 90];
  while (text.length < size) {
    north += (60 + jitter(40)) / 1e6;
    east += (40 + jitter(40)) / 1e6;
    const fields = [north.toFixed(6), east.toFixed(6), (altitude += jitter(1)), 17 + jitter(3)];
    text += `${(time += 10)},${fields},${(pulse += jitter(2))}\n`;
  }
  return Buffer.from(text.slice(0, size));
}

export const sourceText = (size) =>
  fs.readFileSync(new URL("packets.js", import.meta.url)).subarray(0, size);

/** A frame on a screen of 128 by 64 bits. */
export const picture = () =>
  Buffer.from(
    Array.from({ length: 1024 }, (_, at) => (at < 16 || at > 1007 ? 255 : at % 16 ? 0 : 128)),
  );
