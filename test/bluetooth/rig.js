// A board or a bare host on a strict controller, with a phone, in virtual time.

import * as assert from "uvu/assert";
import { BluetoothHost, inboxService, MemoryStore, ServerSession } from "tiny-obex";
import { simulate, VirtualTime } from "tiny-obex/sim";
import { Phone } from "./Phone.js";
import { StrictController } from "./StrictController.js";

function surroundings(time, write, buffers) {
  const after = (milliseconds, action) => time.after(milliseconds, action);
  const controller = new StrictController({ write, after, ...buffers });
  const newPhone = (traits) => new Phone(controller, (done) => time.runUntil(done, 20_000), traits);
  return { time, controller, newPhone, phone: newPhone() };
}

export const ESPRUINO_INBOX = `
  var obex = require("obex");
  var host = require("obex-classic").classic(obex.uart(Serial1, 115200));
  obex.inbox(host);
  host.discoverable(180000);`;

/** The classic firmware on Kaluma, or the module on Espruino, once it has started. */
export async function boardRig(name = "kaluma", { buffers, startUp = 500, ...options } = {}) {
  const time = new VirtualTime();
  const printed = [];
  const program = name === "kaluma" ? { firmware: "classic" } : { code: ESPRUINO_INBOX };
  const onPrint = (text) => printed.push(text.trim());
  const board = await simulate(name, {
    time,
    onPrint,
    storage: 512 * 1024,
    ...program,
    ...options,
  });
  const world = surroundings(time, (packet) => board.uart.write(packet), buffers);
  board.uart.onData = (chunk) => world.controller.receive(chunk);
  time.advance(startUp);
  const assertClean = () => assert.equal([board.errors, world.controller.violations], [[], []]);
  return { ...world, board, printed, assertClean };
}

/** The library's host in this process. An exception that escapes it fails the test. */
export function hostRig({ buffers, inbox = true, ...options } = {}) {
  const time = new VirtualTime();
  const errors = [];
  const uart = {
    after: (milliseconds, callback) => time.after(milliseconds, callback),
    listen: (onData) => (uart.feed = (chunk) => time.after(0, () => onData(chunk))),
    write(packet, length) {
      const copy = Buffer.from(packet.subarray(0, length));
      time.after(0, () => world.controller.receive(copy));
    },
    close: () => (uart.closed = true),
  };
  const world = surroundings(time, (packet) => uart.feed(packet), buffers);
  const host = new BluetoothHost(uart, {
    onError: (error) => errors.push(error.message),
    ...options,
  });
  const store = new MemoryStore(200_000);
  if (inbox) {
    new ServerSession(host, [inboxService(store)]);
    host.discoverable(Infinity);
  }
  time.advance(500);
  const stored = (name) => {
    if (!store.stat(name)) return undefined;
    const content = Buffer.alloc(store.stat(name).size);
    const stream = store.open(name);
    for (let at = 0; at < content.length;) at += stream.read(content, at, content.length - at);
    return content;
  };
  const assertClean = () => assert.equal(world.controller.violations, []);
  return { ...world, host, uart, errors, stored, assertClean };
}
