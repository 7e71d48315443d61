// Line rate, garbage and heap on the emulated Pico. Flash takes no time unless it is given some.

import { Pico } from "../engines/Pico.js";
import * as p from "../support/packets.js";

export class Bench {
  constructor(program, baud, settings) {
    // One false byte would end a plain transfer, and with it the measurement.
    this.pico = new Pico(program, { baud, race: false, ...settings });
    this.replies = [];
    this.pico.onUart = p.framer((reply) => this.replies.push(reply));
    this.pico.ask("6*7", /42/);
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

  get(name, seal) {
    return this.fetch(p.name(name), seal);
  }

  fetch(header, seal = (packet) => packet) {
    const replies = [this.exchange(seal(p.packet(0x83, header)), [0x90, 0xa0])];
    while (replies.at(-1)[0] === 0x90)
      replies.push(this.exchange(seal(p.packet(0x83)), [0x90, 0xa0]));
    return p.bodyOf(replies);
  }
}

const share = (size, milliseconds, baud) => (100 * size * 10_000) / baud / milliseconds;

/** The file's bytes as a share of the line's, over a whole PUT and a whole GET. */
export function lineShare(
  program,
  baud,
  size,
  { seal = (packet) => packet, room = 0, ...settings } = {},
) {
  const bench = new Bench(program, baud, settings);
  const data = p.sample(size);
  bench.exchange(seal(p.connectToFolders()), [0xa0]);
  const packets = p.putPackets("a.bin", data, { size: 1024 - room }).map(seal);
  const put = share(
    size,
    bench.time(() => bench.put(packets)),
    baud,
  );
  let back;
  const get = share(
    size,
    bench.time(() => (back = bench.get("a.bin", seal))),
    baud,
  );
  if (!back.equals(data)) throw new Error("The benchmark's data came back different");
  return { put, get };
}

/** The flash of a volume with 20 files of 1,000 bytes. */
export function twentyFiles() {
  const { pico } = new Bench("0", 115_200);
  pico.ask(
    'for (var n = 0; n < 20; n++) require("fs").writeFile("/log" + n + ".csv", new Uint8Array(1000)); 6*7',
    /42/,
  );
  return pico.mcu.flash;
}

/** The longest turns of a listing, of a PUT and of a GET of 3,000 bytes, in milliseconds. */
export async function longestTurns(program, volume, { seal = (packet) => packet, room = 0 } = {}) {
  const bench = new Bench(program, 115_200, { volume });
  const data = p.sample(3000);
  const turn = (action) => bench.pico.longestTurn(action);
  let [listing, back] = [];
  bench.exchange(seal(p.connectToFolders()), [0xa0]);
  const turns = {
    listing: await turn(() => (listing = String(bench.fetch(p.LISTING, seal)))),
    PUT: await turn(() => bench.put(p.putPackets("a.bin", data, { size: 1024 - room }).map(seal))),
    GET: await turn(() => (back = bench.get("a.bin", seal))),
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
  const timeOf = (call) =>
    pico.ask(`t = micros(); ${call}; print("=" + (micros() - t) + ";")`, /=(\d+);/)[1] / 1000;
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
  var fs = require("fs"), uart = new (require("uart").UART)(0, { baudrate: ${baud}, bufferSize: 4096 });
  var rx = new Uint8Array(1024), tx = new Uint8Array(1024), ok = new Uint8Array([0x90, 0, 3]), n = 0, fd = -1, at;
  uart.emit = function (event, chunk) {
    rx.set(chunk, n);
    n += chunk.length;
    if (n < 3 || n < (rx[1] << 8 | rx[2])) return;
    if (rx[0] === 0x83) {
      if (fd < 0) fd = fs.open("/a.bin", "r");
      var size = fs.read(fd, tx, 6, 1018);
      tx.set([size < 1018 ? 0xa0 : 0x90, (size + 6) >> 8, size + 6, 0x48, (size + 3) >> 8, size + 3]);
      uart.write(size < 1018 ? tx.slice(0, size + 6) : tx);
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
