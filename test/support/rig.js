// Boards and sessions in virtual time, driven with raw packets.

import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import * as assert from "uvu/assert";
import { ObexClient } from "tiny-obex/node";
import { simulate, VirtualTime } from "tiny-obex/sim";
import * as p from "./packets.js";
import { sharedFirmware } from "./sweeps.js";

export { fuzz, inSweeps, sweep } from "./sweeps.js";

export const BOARDS = ["espruino", "kaluma"];

export function recording(name) {
  const { packets } = JSON.parse(readFileSync(new URL(`../wire/${name}.json`, import.meta.url)));
  const from = (side) =>
    packets.filter((packet) => packet.from === side).map(({ hex }) => p.hex(hex));
  return {
    packets: packets.map(({ from, hex }) => ({ from, bytes: p.hex(hex) })),
    requests: from("client"),
    replies: from("server"),
  };
}

export function tempFolder() {
  const folder = mkdtempSync(join(tmpdir(), "obex-test-"));
  folders.push(folder);
  return folder;
}
const folders = [];
process.on("exit", () =>
  folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })),
);

/** A client that speaks in raw packets. */
export class RawClient {
  replies = [];

  constructor(time, write) {
    Object.assign(this, { time, write });
    this.reset();
  }

  /** Forgets what has come, as a client that has just been started. */
  reset() {
    this.replies.length = 0;
    this.onData = p.framer((reply) => this.replies.push(reply));
  }

  /** The next reply, or undefined if none comes within `wait` milliseconds. */
  next(wait = 3000) {
    this.time.runUntil(() => this.replies.length, wait);
    return this.replies.shift();
  }

  ask(bytes, wait) {
    this.write(bytes);
    return this.next(wait);
  }

  /** Sends a packet and checks the reply's code. */
  expect(bytes, code) {
    const reply = this.ask(bytes);
    assert.is(
      reply?.[0].toString(16),
      code.toString(16),
      `${p.toHex(bytes).slice(0, 80)} got ${reply && p.toHex(reply)}`,
    );
    return reply;
  }

  browse(max) {
    this.expect(p.connectToFolders(max), 0xa0);
    return this;
  }

  /** Returns the code that ended it, or undefined after silence. */
  put(name, data, options) {
    let code;
    for (const packet of p.putPackets(name, Buffer.from(data), options)) {
      if ((code = this.ask(packet, 20_000)?.[0]) !== 0x90) break;
    }
    return code;
  }

  /** Returns the body, or the code of a refusal. */
  fetch(...headers) {
    const replies = [this.ask(p.packet(0x83, ...headers))];
    while (replies.at(-1)[0] === 0x90) replies.push(this.ask(p.packet(0x83)));
    return replies.at(-1)[0] === 0xa0 ? p.bodyOf(replies) : replies.at(-1)[0];
  }

  get(name) {
    return this.fetch(p.name(name));
  }

  list() {
    return [...String(this.fetch(p.LISTING)).matchAll(/ name="(.*?)"/g)]
      .map(([, name]) => name)
      .sort();
  }
}

export function rawClientOn(wire, time) {
  const raw = new RawClient(time, (bytes) => wire.write(bytes));
  wire.onData = (bytes) => raw.onData(bytes);
  return raw;
}

/**
 * A board in virtual time with a raw client on its UART. Firmware for a UART has 1024-byte packets on
 * both runtimes, unless `maxPacket` is given; if as undefined, it has its own default.
 */
export async function rig(name, options = {}) {
  const time = new VirtualTime();
  const packets = !options.code && !/ble|classic/.test(options.firmware) && { maxPacket: 1024 };
  const board = await simulate(name, { time, ...packets, ...sharedFirmware(options) });
  return {
    board,
    time,
    raw: rawClientOn(board.uart, time),
    /** The library's own client, in place of the raw one. */
    connect: (settings) => time.drive(ObexClient.connect(board.uart.transport(), settings)),
  };
}

/** A transport whose other end is the test. `far.write` delivers to the session. */
export function openEnd(time, extra = {}) {
  const far = { sent: [], onPacket: () => {} };
  const transport = {
    after: (milliseconds, callback) => time.after(milliseconds, callback),
    listen: (onData, onClose) =>
      Object.assign(far, { write: (bytes) => time.after(0, () => onData(bytes)), close: onClose }),
    write(bytes, length) {
      const packet = Buffer.from(bytes.subarray(0, length));
      far.sent.push(packet);
      time.after(0, () => far.onPacket(packet));
    },
    ...extra,
  };
  return { transport, far };
}

/** A server session in this process, with a raw client. `start` gets the transport. */
export function rawServer(start, extra) {
  const time = new VirtualTime();
  const { transport, far } = openEnd(time, extra);
  const session = start(transport);
  const raw = new RawClient(time, (bytes) => far.write(bytes));
  far.onPacket = (packet) => raw.onData(packet);
  return { time, raw, far, session };
}

/** Two transports joined to each other, and all that each has sent. */
export function joined(time, extra) {
  const [near, far] = [openEnd(time, extra), openEnd(time, extra)];
  near.far.onPacket = (packet) => far.far.write(packet);
  far.far.onPacket = (packet) => near.far.write(packet);
  return {
    client: near.transport,
    server: far.transport,
    requests: near.far.sent,
    replies: far.far.sent,
  };
}

/** Runs an operation with a callback to its end. Returns { error, reply }. */
export function finish(time, start) {
  const outcomes = [];
  start((error, reply) => outcomes.push({ error, reply }));
  time.runUntil(() => outcomes.length);
  time.advance(0);
  assert.is(outcomes.length, 1, "an operation ends exactly once");
  return outcomes[0];
}

export function sameBytes(actual, expected, message = "the bytes differ") {
  assert.ok(
    actual && typeof actual !== "number",
    `${message}: got ${typeof actual === "number" ? actual.toString(16) : actual}`,
  );
  assert.ok(Buffer.from(actual).equals(Buffer.from(expected)), message);
}

export async function rejection(promise) {
  const outcome = await promise.then(
    () => undefined,
    (error) => error,
  );
  assert.ok(outcome, "it should have failed");
  return outcome;
}

/** A sink that keeps what it gets. */
export function collector(extra) {
  const sink = {
    data: Buffer.alloc(0),
    state: "open",
    write(body) {
      sink.data = Buffer.concat([sink.data, body.bytes.subarray(body.start, body.end)]);
      body.drain();
    },
    commit(done) {
      sink.state = "committed";
      done();
    },
    abort: () => (sink.state = "aborted"),
    ...extra,
  };
  return sink;
}

/** The text that the recordings carry. */
export function demoText(size) {
  const lines = Array.from(
    { length: 100 },
    (_, index) => `line ${String(index).padStart(4, "0")} of the demo\n`,
  );
  return Buffer.from(lines.join("")).subarray(0, size);
}
