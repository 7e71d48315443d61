// The Android model at the far end of a plain transport, or of a radio, in virtual time.

import * as assert from "uvu/assert";
import { VirtualTime } from "tiny-obex/sim";
import { hostRig } from "../bluetooth/rig.js";
import { Android } from "./Android.js";
import { Handset } from "./Handset.js";

/** A transport, and the pipe at its other end. */
export function pipeRig(time) {
  const pipe = {};
  const transport = {
    after: (milliseconds, callback) => time.after(milliseconds, callback),
    listen(onData, onClose) {
      pipe.write = (data) => time.after(1, () => pipe.closed || onData(Uint8Array.from(data)));
      pipe.close = () => ((pipe.closed = true), time.after(1, onClose));
    },
    write(bytes, length) {
      const copy = Buffer.from(bytes.subarray(0, length));
      time.after(1, () => pipe.closed || pipe.onData(copy));
    },
    close: () => (pipe.closed = true),
  };
  return { transport, pipe };
}

/** Runs a call to its end, and returns what its callback got: once. */
export function outcome(time, begin) {
  const outcomes = [];
  begin((error, value) => outcomes.push({ error, value }));
  time.runUntil(() => outcomes.length, 200_000);
  time.advance(10);
  assert.is(outcomes.length, 1, "the callback must run once");
  return outcomes[0];
}

/** The value of a call that must succeed. */
export function valueOf(time, begin) {
  const { error, value } = outcome(time, begin);
  if (error) throw error;
  return value;
}

/** All that a call which must succeed has reported. */
export function itemsOf(time, begin) {
  const items = [];
  valueOf(time, (done) => begin((item) => items.push(item), done));
  return items;
}

/** @param service "servePhoneBook" or "serveMessages" */
export function wiredPhone(service, traits) {
  const time = new VirtualTime();
  const android = new Android((delay, action) => time.after(delay, action), traits);
  const { transport, pipe } = pipeRig(time);
  return { time, android, transport, pipe, server: android[service](pipe) };
}

/** Puts a phone in range of a rig's controller. */
export function withHandset(world, traits) {
  const { controller } = world;
  const android = new Android(controller.after, traits);
  const handset = new Handset(controller, android);
  controller.inRange = [handset];
  return { ...world, android, handset };
}

/** The phone's user pairs with the board, from the phone's settings. */
export async function pairFromPhone({ controller, handset }, wait) {
  let over = false;
  await wait(() => controller.inquire());
  controller.page(handset, () => {});
  await wait(() => handset.linked);
  controller.authenticate(false, () => (over = true));
  await wait(() => over);
  controller.disconnect(0x13);
  assert.is(handset.pairings, 1);
}

/** The library's host in this process, with a phone in range. */
export function radioRig(traits, options) {
  const world = withHandset(hostRig({ inbox: false, ...options }), traits);
  const { time, host, handset, android, controller } = world;
  const open = (connect) =>
    valueOf(time, (done) => connect(host, done, { address: handset.address }));
  const assertClean = () =>
    assert.equal([controller.violations, android.violations, world.errors], [[], [], []]);
  return { ...world, open, assertClean };
}
