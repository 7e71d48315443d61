// What a user waits for: `sync` of a folder of small files to each UART firmware at 115200 baud, with
// the command's own client, from CONNECT to the last reply. The second time, nothing has changed.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setImmediate as turn } from "node:timers/promises";
import { ObexClient, sync } from "tiny-obex/node";
import { loadFirmware } from "../../dist/lib/bundler/firmware.js";
import { REAL_FLASH } from "../engines/Pico.js";
import * as p from "../support/packets.js";
import { tempFolder } from "../support/rig.js";
import { BAUD, onPuck } from "./espruino.js";
import { Bench, plainPeer } from "./PicoBench.js";
import { row } from "./report.js";

const COUNTS = [30, 300];
/** So that 300 fit a Puck.js beside the firmware. */
const FILE_SIZE = 24;
/** At 64 MHz and 1.5 cycles an instruction. */
const SECONDS_PER_THUMB_BYTE = 9e-9;
/** The emulators are slow, and the client must not take that for silence. */
const PATIENT = { timeout: 3_600_000, connectTimeout: 3_600_000, retries: 0 };

const nameOf = (number) => `reading-${1000 + number}.csv`;

/** @param timed runs a job on a transport to the board, and gives its seconds */
async function syncTwice(count, timed) {
  const folder = tempFolder();
  for (let at = 0; at < count; at++)
    writeFileSync(join(folder, nameOf(at)), p.sample(FILE_SIZE, at));
  for (const [title, unchanged] of [
    ["first", 0],
    ["unchanged", count],
  ]) {
    const seconds = await timed(async (transport) => {
      const client = await ObexClient.connect(transport, PATIENT);
      const result = await sync(client, folder, ":");
      await client.close();
      if (result.unchanged !== unchanged || result.changes.length !== count - unchanged)
        throw new Error(`The ${title} sync gave ${JSON.stringify(result)}`);
    });
    row(`${count} files, ${title}`, seconds, " s");
  }
}

/** The processor's time and the line's, added up. Flash takes none. */
export async function benchPuckSync(firmware) {
  for (const count of COUNTS) {
    await onPuck(firmware, async (chip) => {
      await chip.countWork();
      await syncTwice(count, async (job) => {
        const line = chip.transport("uart");
        const before = await chip.workDone();
        let bytes = 0;
        chip.onUart = ({ length }) => (bytes += length);
        await job({
          ...line,
          write: (data, length) => ((bytes += length), line.write(data, length)),
        });
        return ((await chip.workDone()) - before) * SECONDS_PER_THUMB_BYTE + (bytes * 10) / BAUD;
      });
    });
  }
}

const isHostAtWork = () => process.getActiveResourcesInfo().some((kind) => /^FSReq/.test(kind));

/** The Pico stands still while the host reads its files, which thus takes none of its time. */
async function timeOnPico(pico, job) {
  const line = pico.transport();
  const start = pico.millis;
  let [heard, over] = [false, false];
  const replies = p.framer(() => (heard = true));
  const transport = {
    after: (delay, action) => (delay ? line.after(delay, action) : setImmediate(action)),
    listen: (onData) => line.listen((bytes) => (replies(bytes), onData(bytes))),
    write: line.write,
  };
  const outcome = job(transport).finally(() => (over = true));
  outcome.catch(() => {});
  for (; !over; await turn()) {
    heard = false;
    if (!isHostAtWork()) pico.run(1, () => heard);
  }
  await outcome;
  return (pico.millis - start) / 1000;
}

export async function benchPicoSync() {
  const firmware = await loadFirmware("kaluma", { baud: BAUD });
  for (const count of COUNTS) {
    const bench = new Bench(firmware, BAUD, { flashTimes: REAL_FLASH });
    await syncTwice(count, (job) => timeOnPico(bench.pico, job));
    bench.listen();
    const peer = plainPeer(4096)(bench);
    const times = [0, 1, 2, 3, 4].map((at) =>
      bench.time(() => peer.put(nameOf(count + at), p.sample(100))),
    );
    row("  then a PUT of 100 bytes, the median of five", times.sort((a, b) => a - b)[2], " ms");
  }
}
