// A central for the emulated nRF52: it carries the library's GATT client, and types at the console.

import { VirtualTime } from "tiny-obex/sim";

/** What phones and desktops send in one event of the radio, at best. */
const WRITES_PER_EVENT = 6;
const CONSOLE_WRITE = 20;
const NORDIC_UART = /^6e40/;

/** The board's time passes only within `drive`, and its instructions take their share of it. */
export class Central {
  time = new VirtualTime();
  printed = "";
  /** Says, for a time, whether the program is kept from running. */
  isStalled = () => false;
  /** Hears what the Nordic UART service has sent in one event of the radio. */
  onHeard = (bytes) => (this.printed += bytes.toString("latin1"));
  #writes = [];

  constructor(chip, interval = 7.5) {
    Object.assign(this, { chip, interval });
  }

  /** Connects, and gives the link that the client takes. */
  async connect({ mtu = 23, cuts = true } = {}) {
    const { chip } = this;
    await chip.connectBle();
    await chip.exchangeMtu(mtu, cuts);
    const table = await chip.characteristics();
    const listeners = {};
    chip.onNotification = (uuid, bytes) => listeners[uuid]?.(bytes);
    const channel = (uuid) => ({
      write: async (bytes) => void this.#writes.push({ uuid, bytes }),
      async subscribe(listener) {
        if (NORDIC_UART.test(uuid)) chip.onBle = listener;
        else listeners[uuid] = listener;
      },
    });
    return {
      after: (milliseconds, callback) => this.time.after(milliseconds, callback),
      channels: async (service, uuids) =>
        uuids.every((uuid) => table[uuid]?.service === service) ? uuids.map(channel) : undefined,
      mtu: () => mtu,
      onLost() {},
      release() {},
    };
  }

  /** One write to the Nordic UART service. */
  send(bytes) {
    this.#writes.push(bytes);
  }

  type(text) {
    for (let at = 0; at < text.length; at += CONSOLE_WRITE)
      this.send(Buffer.from(text.slice(at, at + CONSOLE_WRITE), "latin1"));
  }

  /** Runs the radio until the promise settles. */
  async drive(promise, limit = 120_000) {
    const { chip, time, interval } = this;
    const end = time.now() + limit;
    let settled = false;
    const finish = () => (settled = true);
    promise.then(finish, finish);
    for (;;) {
      await new Promise(setImmediate);
      if (settled) return promise;
      if (time.now() > end) throw new Error("The board's time ran out");
      const writes = this.#writes.splice(0, WRITES_PER_EVENT);
      const heard = await chip.connectionEvent(writes, interval, this.isStalled(time.now()));
      if (heard.length) this.onHeard(heard);
      time.advance(interval);
    }
  }

  /** The promise's value, and the milliseconds that it took. */
  async timed(promise) {
    const start = this.time.now();
    return [await this.drive(promise), this.time.now() - start];
  }
}
