// Line rate, garbage and heap on the emulated Pico. Flash takes no time unless it is given some.

import { checkedClient, ClientSession, connectToFolders, streamOfBytes } from "tiny-obex";
import { Pico } from "../engines/Pico.js";
import * as p from "../support/packets.js";
import { collector } from "../support/rig.js";

export class Bench {
  constructor(program, baud, settings) {
    // One false byte would end a plain transfer, and with it the measurement.
    this.pico = new Pico(program, { baud, race: false, ...settings });
    this.replies = [];
    this.listen();
    // The firmware first measures its volume.
    this.pico.ask("6*7", /42/, 60_000);
  }

  /** Takes the UART's output, also back from a client of the library. */
  listen() {
    this.pico.onUart = p.framer((reply) => this.replies.push(reply));
  }

  exchange(request, expected) {
    this.pico.writeUart(request);
    if (!this.pico.run(20_000, () => this.replies.length))
      throw new Error("The board did not answer");
    const reply = this.replies.shift();
    if (expected && !expected.includes(reply[0]))
      throw new Error(`The board answered ${p.toHex(reply)}`);
    return reply;
  }

  /** Milliseconds from the first byte out to the last byte back. */
  time(action) {
    const start = this.pico.millis;
    action();
    return this.pico.millis - start;
  }

  /** Bytes of heap in use: with `collect`, after a collection. */
  heap(collect) {
    if (collect) this.pico.ask(".gc", /\.gc\r\n[^]*> /);
    return +this.pico.ask(".mem", /occupied: (\d+),/)[1];
  }

  put(packets) {
    for (const packet of packets) this.exchange(packet, [0x90, 0xa0]);
  }
}

/** A peer without checks, whose packets have at most `most` bytes. */
export const plainPeer = (most) => (bench) => {
  function fetch(header) {
    const replies = [bench.exchange(p.packet(0x83, header), [0x90, 0xa0])];
    while (replies.at(-1)[0] === 0x90) replies.push(bench.exchange(p.packet(0x83), [0x90, 0xa0]));
    return p.bodyOf(replies);
  }
  const granted = bench.exchange(p.connectToFolders(most), [0xa0]);
  // The receiver without checks names no size.
  const size = granted.length > 3 ? Math.min(most, granted.readUInt16BE(5)) : most;
  return {
    put: (name, data) => bench.put(p.putPackets(name, data, { size })),
    get: (name) => fetch(p.name(name)),
    list: () => fetch(p.LISTING),
  };
};

/** The library's own client, as the command line sets it up. */
export const checkedPeer =
  (options) =>
  ({ pico }) => {
    const parts = [checkedClient({ required: true, ...options })];
    const client = new ClientSession(pico.transport(), { maxPacket: 4096, parts });
    function finish(start) {
      let outcome;
      start((error) => (outcome = { error }));
      if (!pico.run(600_000, () => outcome)) throw new Error("The transfer did not end");
      if (outcome.error) throw outcome.error;
    }
    function fetch(request) {
      const sink = collector();
      finish((done) => client.get(request, () => sink, done));
      return sink.data;
    }
    finish((done) => connectToFolders(client, done));
    return {
      put: (name, data) =>
        finish((done) => client.put({ name, length: data.length }, streamOfBytes(data), done)),
      get: (name) => fetch({ name }),
      list: () => fetch({ type: "x-obex/folder-listing" }),
    };
  };

/** The file's bytes as a share of the line's, over a whole PUT and a whole GET. */
export function lineShare(program, baud, size, connect, settings) {
  const bench = new Bench(program, baud, settings);
  const share = (action) => (100 * size * 10_000) / baud / bench.time(action);
  const data = p.sample(size);
  const peer = connect(bench);
  let back;
  const put = share(() => peer.put("a.bin", data));
  const get = share(() => (back = peer.get("a.bin")));
  if (!back.equals(data)) throw new Error("The benchmark's data came back different");
  return { put, get, falseBytes: bench.pico.uart.falseBytes };
}

/** The flash of a volume with so many files of one size. */
export function volumeWith(count, size) {
  const { pico } = new Bench("0", 115_200);
  const write = `require("fs").writeFile("/log" + n + ".csv", new Uint8Array(${size}))`;
  pico.ask(`for (var n = 0; n < ${count}; n++) ${write}; 6*7`, /42/, 120_000);
  return pico.mcu.flash;
}

/** Spread among the volume's names, and enough for littlefs to rewrite the folder's log now and then. */
const NEW_NAMES = Array.from({ length: 16 }, (_, at) => `log${12 * at}x.csv`);
const NEW_SIZE = 3000;

const meanOf = (times) => times.reduce((sum, time) => sum + time) / times.length;

/** The mean milliseconds of the first PUTs after a start. */
export function putTime(program, baud, volume) {
  const bench = new Bench(program, baud, { volume });
  const peer = plainPeer(4096)(bench);
  return meanOf(NEW_NAMES.map((name) => bench.time(() => peer.put(name, p.sample(NEW_SIZE)))));
}

/** The same for a program that only looks for each name, writes the file beside it, and renames it. */
export function storeTime(volume) {
  const { pico } = new Bench("0", 115_200, { volume });
  pico.ask(`var t, fs = require("fs"), data = new Uint8Array(${NEW_SIZE}); 6*7`, /42/);
  const store = (path) =>
    `fs.exists("${path}"); fs.writeFile("/.part", data); fs.rename("/.part", "${path}")`;
  return meanOf(NEW_NAMES.map((name) => timeOfCall(pico, store("/" + name))));
}

/** It needs a variable `t` on the board. */
function timeOfCall(pico, call) {
  const line = `t = micros(); ${call}; print("=" + (micros() - t) + ";")`;
  return pico.ask(line, /=(\d+);/, 60_000)[1] / 1000;
}

/** The longest turns of a listing, of a PUT and of a GET of 3,000 bytes, in milliseconds. */
export async function longestTurns(program, volume, connect) {
  const bench = new Bench(program, 115_200, { volume });
  const data = p.sample(3000);
  const turn = (action) => bench.pico.longestTurn(action);
  let [listing, back] = [];
  const peer = connect(bench);
  const turns = {
    listing: await turn(() => (listing = String(peer.list()))),
    PUT: await turn(() => peer.put("a.bin", data)),
    GET: await turn(() => (back = peer.get("a.bin"))),
  };
  if (listing.split("<file ").length !== 21 || !back.equals(data))
    throw new Error("The benchmark's data came back different");
  return turns;
}

/**
 * What no program can split: single calls of Kaluma's own `fs` on that volume, in milliseconds.
 * They collect garbage as they go, so an idle `program` stands by to fill the heap.
 */
export function longestCalls(program, volume) {
  const { pico } = new Bench(program, 115_200, { volume });
  const timeOf = (call) => timeOfCall(pico, call);
  const store = (name) => [
    timeOf('fd = fs.open("/part", "w")'),
    timeOf("fs.write(fd, new Uint8Array(1000)); fs.close(fd)"),
    timeOf(`fs.rename("/part", "/${name}")`),
  ];
  pico.ask('var t, fd, fs = require("fs"); 6*7', /42/);
  return {
    readdir: timeOf('fs.readdir("/")'),
    store: Math.max(...store("a.bin")),
    // Every few files, littlefs rewrites the folder's log.
    compaction: Math.max(...Array(5).fill("a.bin").flatMap(store)),
  };
}

/** A receiver and a sender with no checks at all: they trust each length and know no header. */
export const noChecks = (baud) => `
  var fs = require("fs"), uart = new (require("uart").UART)(0, { baudrate: ${baud}, bufferSize: 8192 });
  var rx = new Uint8Array(4096), tx = new Uint8Array(4096), ok = new Uint8Array([0x90, 0, 3]), n = 0, fd = -1, at;
  uart.emit = function (event, chunk) {
    rx.set(chunk, n);
    n += chunk.length;
    if (n < 3 || n < (rx[1] << 8 | rx[2])) return;
    if (rx[0] === 0x83) {
      if (fd < 0) fd = fs.open("/a.bin", "r");
      var size = fs.read(fd, tx, 6, 4090);
      tx.set([size < 4090 ? 0xa0 : 0x90, (size + 6) >> 8, size + 6, 0x48, (size + 3) >> 8, size + 3]);
      uart.write(size < 4090 ? tx.slice(0, size + 6) : tx);
    } else {
      if (rx[0] !== 0x80) {
        at = fd < 0 ? 26 : 6;
        if (fd < 0) fd = fs.open("/a.bin", "w");
        fs.write(fd, rx, at, n - at);
        if (rx[0] === 0x82) { fs.close(fd); fd = -1; }
      }
      ok[0] = rx[0] === 2 ? 0x90 : 0xa0;
      uart.write(ok);
    }
    n = 0;
  };`;

/** Bytes of heap that each 512-byte packet of a PUT leaves behind, the runtime's chunks included. */
export function garbagePerPacket(program, baud) {
  const bench = new Bench(program, baud);
  // In a larger packet, a collection would hide some of it.
  const packets = p.putPackets("a.bin", p.sample(4000), { size: 512 });
  bench.exchange(p.connect());
  bench.put(packets.slice(0, 2));
  const growth = packets.slice(2, -1).map((packet) => {
    const before = bench.heap(true);
    bench.put([packet]);
    return bench.heap(false) - before;
  });
  return Math.max(...growth);
}

/** Bytes of heap in use after `warmUp` rounds and after `rounds` more. Each reply is checked. */
export function heapKept(program, baud, round, warmUp, rounds) {
  const bench = new Bench(program, baud);
  const heapAfter = (count) => {
    while (count--) for (const [request, code] of round) bench.exchange(request, [code]);
    return bench.heap(true);
  };
  const first = heapAfter(warmUp);
  return heapAfter(rounds) - first;
}
