// A central that keeps a connection interval, while the firmware's instructions take their time.

import { setImmediate } from "node:timers/promises";
import { VirtualTime } from "tiny-obex/sim";
import { pageOnNordicUart } from "../support/nordicUart.js";

export const INTERVAL = 7.5;
export const STALL = 100;
/** The program stalls once in this many milliseconds. */
const STALL_PERIOD = 330;
const WRITES_PER_EVENT = 6;

/** Gives the page's transport, and `drive`, which runs the radio until a promise settles. */
export async function overTheAir(chip, stall = STALL) {
  const time = new VirtualTime();
  const writes = [];
  const { transport, notify } = await pageOnNordicUart(time, (bytes) => writes.push(bytes));
  /** For a failure's message. */
  const last = { write: 0, heardSince: 0, notification: 0 };
  async function drive(promise) {
    let settled = false;
    promise.catch(() => {}).then(() => (settled = true));
    while (await setImmediate().then(() => !settled)) {
      const stalled = time.now() % STALL_PERIOD < stall;
      const sent = writes.splice(0, WRITES_PER_EVENT);
      const heard = await chip.connectionEvent(sent, INTERVAL, stalled);
      if (sent.length) Object.assign(last, { write: time.now(), heardSince: 0 });
      if (heard.length) {
        last.notification = time.now();
        last.heardSince += heard.length;
        notify(heard);
      }
      time.advance(INTERVAL);
    }
    return promise.catch((error) => {
      error.message += `\nLast on the air: ${JSON.stringify(last)}`;
      throw error;
    });
  }
  return { time, transport, drive };
}
