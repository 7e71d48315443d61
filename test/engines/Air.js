// The page's transport on the emulated nRF52's Nordic UART service, beside a program that stalls.

import { pageOnNordicUart } from "../support/nordicUart.js";
import { Central } from "./Central.js";

export const INTERVAL = 7.5;
export const STALL = 100;
/** The program stalls once in this many milliseconds. */
const STALL_PERIOD = 330;

/** Gives the page's transport, and `drive`, which runs the radio until a promise settles. */
export async function overTheAir(chip, stall = STALL) {
  const central = new Central(chip, INTERVAL);
  const { time } = central;
  const { transport, notify } = await pageOnNordicUart(time, (bytes) => central.send(bytes));
  central.isStalled = (now) => now % STALL_PERIOD < stall;
  central.onHeard = notify;
  return { time, transport, drive: (promise) => central.drive(promise) };
}
