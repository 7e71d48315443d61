// Both simulated boards and a served folder behind one face, in virtual time.

import fs from "node:fs";
import { join } from "node:path";
import {
  checkedServer,
  folderServices,
  FolderStore,
  ObexClient,
  ServerSession,
} from "tiny-obex/node";
import { VirtualTime } from "tiny-obex/sim";
import { joined, rig } from "../support/rig.js";
import { folderWith, tree } from "./support.js";

export const PEERS = ["espruino", "kaluma", "serve"];

/** Text by path; null is a folder. */
export const contentOf = (root) =>
  Object.fromEntries(
    tree(root).map((path) => {
      const full = join(root, path);
      return [path, fs.lstatSync(full).isFile() ? fs.readFileSync(full, "latin1") : null];
    }),
  );

async function onBoard(name, files) {
  const { board, time, connect } = await rig(name, { checked: true, storage: 400_000, files });
  return {
    time,
    board,
    connect,
    traffic: () => board.uart.bytesToBoard + board.uart.bytesToHost,
    write: (path, content) => board.setFile(path, Buffer.from(content)),
    content: () =>
      Object.fromEntries(
        [...board.files()].map(([path, bytes]) => [
          path,
          bytes && Buffer.from(bytes).toString("latin1"),
        ]),
      ),
  };
}

function onFolder(files, options) {
  const [time, dir] = [new VirtualTime(), folderWith(files)];
  const { client, server, requests, replies } = joined(time);
  const services = folderServices(new FolderStore(dir));
  new ServerSession(server, services, { parts: [checkedServer()], maxPacket: 4096, ...options });
  return {
    time,
    dir,
    requests,
    connect: (settings) => time.drive(ObexClient.connect(client, settings)),
    traffic: () => [...requests, ...replies].reduce((sum, { length }) => sum + length, 0),
    write: (path, content) => fs.writeFileSync(join(dir, path), content),
    content: () => contentOf(dir),
  };
}

/** A peer that offers checks, with a client. `cost(promise)` gives its result and its bytes. */
export async function peerWith(name, files = {}, settings = {}, serverOptions = {}) {
  const peer = name === "serve" ? onFolder(files, serverOptions) : await onBoard(name, files);
  const drive = (promise) => peer.time.drive(promise, Infinity);
  async function cost(promise) {
    const before = peer.traffic();
    return { ...(await drive(promise)), bytes: peer.traffic() - before };
  }
  return { ...peer, drive, cost, client: await peer.connect(settings) };
}
