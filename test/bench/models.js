// Links that no emulator has, on the simulator. Its processor takes no time.

import {
  checkedClient,
  ClientSession,
  connectToFolders,
  srmClient,
  streamOfBytes,
} from "tiny-obex";
import { windowClient } from "../../dist/lib/src/parts/window/client.js";
import * as p from "../support/packets.js";
import { collector, finish, rig, sameBytes } from "../support/rig.js";
import { row } from "./report.js";

const DATA = p.sample(20_000);

/** The file's bytes as a share of the link's, over a whole PUT and a whole GET. */
async function shares(name, link, parts) {
  const { board, time } = await rig(name, { storage: 100_000, maxPacket: undefined, ...link });
  if (link.firmware === "ble") board.connectBle();
  const transport = (link.firmware === "ble" ? board.ble : board.uart).transport();
  const client = new ClientSession(transport, { maxPacket: 4096, parts });
  function share(start) {
    const began = time.now();
    const { error } = finish(time, start);
    if (error) throw error;
    return (100 * DATA.length * 10_000) / link.baud / (time.now() - began);
  }
  const [request, sink] = [{ name: "a.bin" }, collector({ synchronous: true, inMemory: true })];
  share((done) => connectToFolders(client, done));
  const put = share((done) =>
    client.put({ ...request, length: DATA.length }, streamOfBytes(DATA), done),
  );
  const get = share((done) => client.get(request, () => sink, done));
  sameBytes(sink.data, DATA);
  return { put, get };
}

/** 10 kB/s in 20-byte pieces, and 30 ms each way. */
export async function benchBle() {
  const link = { firmware: "ble", browse: true, srm: true, baud: 100_000, latency: 30 };
  const lockStep = await shares("espruino", link, []);
  const ahead = await shares("espruino", link, [srmClient(), windowClient()]);
  const beside = (way) => `in lock-step: ${lockStep[way].toFixed(1)}%`;
  row("PUT with the window of 2v29", ahead.put, "%", { beside: beside("put") });
  // Only a queue that holds each write once has room for this link's round trip.
  const later = await shares("espruino", { ...link, version: "2v30" }, [windowClient()]);
  row("PUT with the window of 2v30", later.put, "%", { must: 80, floor: true });
  row("GET with SRM", ahead.get, "%", { beside: beside("get") });
}

/** Checked transfers with Kaluma's firmware at 115200 baud, over ten seeds. */
export async function benchNoise() {
  for (const bytes of [10_000, 1000]) {
    const runs = [];
    for (let seed = 1; seed <= 10; seed++) {
      const link = { baud: 115_200, seed, faults: { flip: 1 / bytes } };
      runs.push(await shares("kaluma", link, [checkedClient({ required: true })]));
    }
    for (const way of ["put", "get"]) {
      const mean = runs.length / runs.reduce((sum, run) => sum + 1 / run[way], 0);
      row(`one flipped bit in ${bytes} bytes: ${way.toUpperCase()}`, mean, "%");
    }
  }
}
