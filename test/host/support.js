// Folders, a server that can be restarted, and a peer that follows a script.

import fs from "node:fs";
import { join } from "node:path";
import * as assert from "uvu/assert";
import { fileServices, FolderStore, ObexClient, ServerSession } from "tiny-obex/node";
import { VirtualTime } from "tiny-obex/sim";
import * as p from "../support/packets.js";
import { CLI, cli, listening, run, serveTcp } from "../support/processes.js";
import { openEnd, tempFolder } from "../support/rig.js";

/** @param files content by path; null is a folder */
export function folderWith(files) {
  const root = tempFolder();
  for (const [path, content] of Object.entries(files)) {
    fs.mkdirSync(join(root, path, ".."), { recursive: true });
    if (content === null) fs.mkdirSync(join(root, path));
    else fs.writeFileSync(join(root, path), content);
  }
  return root;
}

export const tree = (root) => fs.readdirSync(root, { recursive: true }).sort();

/** `serve` on a serial line, with a board's switches: the client's end stays open while it is off. */
export function folderServer(time, root, options = () => ({}), line = {}) {
  let [toServer, toClient, onCut, session] = [];
  let boots = 0;
  const server = {
    powerOff() {
      boots++;
      toServer = undefined;
      session?.close();
    },
    boot() {
      server.powerOff();
      const mine = boots;
      const transport = {
        ...line,
        after: (milliseconds, callback) => time.after(milliseconds, callback),
        listen: (onData) => (toServer = onData),
        write: (bytes, length) => carry(bytes, length, (half) => mine === boots && toClient(half)),
      };
      session = new ServerSession(transport, fileServices(new FolderStore(root)), options());
    },
    cut: () => onCut(),
    transport: () => ({
      ...line,
      after: (milliseconds, callback) => time.after(milliseconds, callback),
      listen: (onData, onClose) => ([toClient, onCut] = [onData, onClose]),
      write: (bytes, length) => carry(bytes, length, (half) => toServer?.(half)),
    }),
  };
  // In two pieces, so that a restart can fall into the middle of a packet.
  function carry(bytes, length, deliver) {
    const packet = Buffer.from(bytes.subarray(0, length));
    time.after(2, () => deliver(packet.subarray(0, length >> 1)));
    time.after(6, () => deliver(packet.subarray(length >> 1)));
  }
  server.boot();
  return server;
}

/** The same transport, but `onWrite(packet)` sees each packet first, and may return another. */
export const tapped = (transport, onWrite) => ({
  ...transport,
  write(bytes, length) {
    const packet = Buffer.from(bytes.subarray(0, length));
    const sent = onWrite(packet);
    if (sent instanceof Uint8Array) transport.write(sent, sent.length);
    else transport.write(bytes, length);
  },
});

export const listing = (entries) => `<folder-listing version="1.0">${entries}</folder-listing>`;
export const connected = (...headers) => p.packet(0xa0, [0x10, 0, 0x80, 0], ...headers);

/**
 * A plain File Transfer server, from the protocol's rules. `answer(packet)` gives its reply.
 * A body is text or an iterator of texts. `quirk(request)` may reply instead; null is silence.
 */
function scriptedPeer({ list = () => listing(""), files = {}, quirk = () => {} }) {
  const peer = { requests: [], stored: {}, folder: [], answer };
  let pieces, putName;

  function describe(packet) {
    const [opcode] = packet;
    const header = (id) => p.headerOf(packet, id, { 0x80: 7, 0x85: 5 }[opcode] ?? 3);
    const name = header(1) && Buffer.from(header(1)).swap16().toString("utf16le").slice(0, -1);
    return {
      opcode,
      name,
      id: header(0xcb),
      target: !!header(0x46),
      listing: packet.includes(p.LISTING),
    };
  }

  function get({ name, listing }) {
    if (!pieces) {
      const body = listing ? list(peer.folder) : files[[...peer.folder, name].join("/")];
      if (body === undefined) return p.packet(0xc4);
      if (typeof body === "string" && body.length < 30_000)
        return p.packet(0xa0, p.endOfBody(body));
      pieces = typeof body === "string" ? body.match(/[^]{1,30000}/g).values() : body;
    }
    const { done, value } = pieces.next();
    if (done) pieces = undefined;
    return done ? p.packet(0xa0, p.endOfBody()) : p.packet(0x90, p.body(value));
  }

  function answer(packet) {
    const request = describe(packet);
    const { opcode, name, target } = request;
    peer.requests.push(request);
    const odd = quirk(request);
    if (odd !== undefined) return odd;
    if (opcode === 0x83) return get(request);
    pieces = undefined;
    if (opcode === 0x80) {
      peer.folder = [];
      return connected(p.connectionId(1), target ? p.packet(0x4a, p.FOLDER_BROWSING) : "");
    }
    if (opcode === 0x85)
      peer.folder = packet[3] & 1 ? peer.folder.slice(0, -1) : name ? [...peer.folder, name] : [];
    putName = name ?? putName;
    if (opcode === 0x82) peer.stored[putName] = String(p.bodyOf([packet]));
    return p.packet(opcode === 0x02 ? 0x90 : opcode === 0x86 ? 0xd1 : 0xa0);
  }
  return peer;
}

/** A scripted peer in virtual time. */
export function scripted(script) {
  const time = new VirtualTime();
  const { transport, far } = openEnd(time);
  const peer = scriptedPeer(script);
  far.onPacket = (packet) => {
    const reply = peer.answer(packet);
    if (reply) far.write(reply);
  };
  const drive = (promise) => time.drive(promise);
  const connect = (options) => drive(ObexClient.connect(transport, options));
  return { time, peer, far, drive, connect };
}

/** Runs a command with a heap of 64 MB against a scripted peer on loopback. */
export async function against(script, line, cwd = folderWith({})) {
  const peer = scriptedPeer(script);
  const address = await serveTcp((socket) =>
    socket.on(
      "data",
      p.framer((packet) => socket.write(peer.answer(packet) ?? "")),
    ),
  );
  const args = ["--max-old-space-size=64", CLI, ...line.split(" "), "--port", `tcp://${address}`];
  return { peer, cwd, ...(await run(process.execPath, args, { cwd })) };
}

/** The command must end with one line that names the limit, having fetched and deleted nothing. */
export async function refusedOnce(line, list, limit) {
  const { code, err, peer, cwd } = await against({ list }, line);
  assert.equal([code, err.trim().split("\n").length, tree(cwd)], [1, 1, []], err);
  assert.match(err, limit);
  assert.not(
    peer.requests.some(({ opcode, name }) => opcode === 0x82 || (opcode === 0x83 && name)),
  );
}

export const many = (count, text) =>
  Array.from({ length: count }, (_, index) => text(index)).join("");

/** A server on `dir`, and the command run in `cwd` against it. */
export async function setUp(server, { here = {}, there = {} } = {}) {
  const [cwd, dir] = [folderWith(here), folderWith(there)];
  const running = await listening(
    server === "serve"
      ? ["serve", dir]
      : server[0] === "serve"
        ? [...server, dir]
        : ["sim", "--dir", dir, "--board", ...server],
  );
  const command = (line, options) =>
    cli([...line.split(" "), "--port", running.port], { cwd, ...options });
  const succeeds = async (line, options) => {
    const { code, out, err } = await command(line, options);
    assert.is(code, 0, err);
    return out;
  };
  return { cwd, dir, running, command, succeeds };
}
