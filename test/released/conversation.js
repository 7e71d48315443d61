// One checked conversation with a password, which the release and today's library both hold.

import * as p from "../support/packets.js";
import { collector, finish } from "../support/rig.js";

export const PASSWORD = "pässword";
export const CONTENT = p.sample(600);
const MAX_PACKET = 255;
/** More than one block of a fingerprint. */
export const KEPT = 520;

/** Runs `action` with the same nonces each time. */
export function withFixedNonces(action) {
  crypto.getRandomValues = (bytes) => (bytes.forEach((_, at) => (bytes[at] = at + 1)), bytes);
  try {
    return action();
  } finally {
    delete crypto.getRandomValues;
  }
}

export function startServer(obex, transport) {
  new obex.ServerSession(transport, obex.fileServices(new obex.MemoryStore(2000)), {
    maxPacket: MAX_PACKET,
    parts: [obex.checkedServer(), obex.srmServer(), obex.passwordServer(PASSWORD)],
  });
}

/** Throws if a step fails. Returns what a whole GET and a resumed one have delivered. */
export function converse(obex, transport, time) {
  const client = new obex.ClientSession(transport, {
    maxPacket: MAX_PACKET,
    parts: [
      obex.checkedClient({ required: true }),
      obex.passwordClient({ password: PASSWORD, mutual: true }),
    ],
  });
  const [whole, rest] = [collector(), collector()];
  const have = obex.streamOfBytes(CONTENT.subarray(0, KEPT));
  for (const step of [
    (done) => obex.connectToFolders(client, done),
    (done) => obex.makeFolder(client, "logs", done),
    (done) => client.put({ name: "é", length: CONTENT.length }, obex.streamOfBytes(CONTENT), done),
    (done) => obex.moveObject(client, "é", "a", done),
    (done) => client.get({ name: "a" }, () => whole, done),
    (done) => client.get({ name: "a", have }, () => rest, done),
    (done) => client.remove({ name: "a" }, done),
    (done) => client.disconnect(done),
  ]) {
    const { error } = finish(time, step);
    if (error) throw error;
  }
  return { whole: whole.data, rest: rest.data };
}
