// Packets written from the protocol's rules, with none of the library's code.

import { gzipSync } from "node:zlib";

export const hex = (text) => Buffer.from(text.replace(/\s/g, ""), "hex");
export const toHex = (bytes) => Buffer.from(bytes).toString("hex");
export const FOLDER_BROWSING = hex("f9ec7bc4953c11d2984e525400dc9e09");

/** A code or an id, a 16-bit length, then the parts: both a packet and a variable header. */
export function packet(code, ...parts) {
  const rest = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.concat([Buffer.from([code, (rest.length + 3) >> 8, rest.length + 3]), rest]);
}

export const utf16 = (text) => Buffer.from(text, "utf16le").swap16();
export const u32 = (id, value) => hex(id.toString(16) + value.toString(16).padStart(8, "0"));
export const name = (text) => packet(0x01, utf16(text + "\0"));
export const destName = (text) => packet(0x15, utf16(text + "\0"));
export const type = (text) => packet(0x42, text + "\0");
export const length = (value) => u32(0xc3, value);
export const connectionId = (value) => u32(0xcb, value);
export const body = (data) => packet(0x48, data);
export const endOfBody = (data = "") => packet(0x49, data);
export const connect = (max = 1024, ...headers) =>
  packet(0x80, [0x10, 0, max >> 8, max], ...headers);
export const connectToFolders = (max = 1024, ...headers) =>
  connect(max, packet(0x46, FOLDER_BROWSING), ...headers);
export const setPath = (flags, ...headers) => packet(0x85, [flags, 0], ...headers);
export const LISTING = type("x-obex/folder-listing");

/** A whole PUT in packets of at most `size` bytes, with the body from the first one on. */
export function putPackets(fileName, data, { size = 1024, declared = data.length } = {}) {
  const packets = [];
  let head = Buffer.concat([name(fileName), declared === null ? hex("") : length(declared)]);
  for (let at = 0, last = false; !last; head = hex("")) {
    const piece = data.subarray(at, (at += size - 6 - head.length));
    last = at >= data.length;
    packets.push(last ? packet(0x82, head, endOfBody(piece)) : packet(0x02, head, body(piece)));
  }
  return packets;
}

/** zlib's CRC-32, big-endian. */
export const crc32 = (bytes) => Buffer.from(gzipSync(bytes).subarray(-8, -4)).reverse();

/** The word sum of docs/checked.md, by its closed form. */
export function wordSum(bytes) {
  const padded = Buffer.concat([bytes, Buffer.alloc(bytes.length % 2)]);
  const sums = Buffer.alloc(4);
  let [plain, weighted] = [0, 0];
  for (let at = 0; at < padded.length; at += 2) {
    plain += padded.readUInt16LE(at);
    weighted += (padded.readUInt16LE(at) * (padded.length - at)) / 2;
  }
  sums.writeUInt16BE(weighted % 65521, 0);
  sums.writeUInt16BE(plain % 65521, 2);
  return sums;
}

/** A packet with the two headers of a checked transfer. `check` is `crc32` or `wordSum`. */
export function sealed(plain, sequence, check = crc32) {
  const seal = [0xb7, sequence, check === crc32 ? 0xf7 : 0xf8, 0, 0, 0, 0];
  const covered = packet(plain[0], plain.subarray(3), seal).subarray(0, -4);
  return Buffer.concat([covered, check(covered)]);
}

/** A packet's headers as [id, content] pairs. Throws if they do not fill it exactly. */
export function headersOf(bytes, at = 3) {
  const buffer = Buffer.from(bytes);
  const headers = [];
  while (at < buffer.length) {
    const id = buffer[at];
    const size = id < 0x80 ? buffer.readUInt16BE(at + 1) : id < 0xc0 ? 2 : 5;
    if (size < 2 || at + size > buffer.length) throw new Error(`Bad header in ${toHex(bytes)}`);
    headers.push([id, buffer.subarray(at + (id < 0x80 ? 3 : 1), (at += size))]);
  }
  return headers;
}

export const headerOf = (bytes, id, at) =>
  headersOf(bytes, at).find(([found]) => found === id)?.[1];

export function bodyOf(packets) {
  const headers = packets.flatMap((bytes) => headersOf(bytes));
  return Buffer.concat(
    headers.filter(([id]) => id === 0x48 || id === 0x49).map(([, data]) => data),
  );
}

/** Returns a function that takes bytes and calls `onPacket` for each whole packet. */
export function framer(onPacket) {
  let pending = hex("");
  return (chunk) => {
    pending = Buffer.concat([pending, chunk]);
    while (pending.length >= 3 && pending.length >= pending.readUInt16BE(1)) {
      const whole = pending.subarray(0, Math.max(pending.readUInt16BE(1), 3));
      pending = pending.subarray(whole.length);
      onPacket(whole);
    }
  };
}

/** Repeatable data in which every byte value occurs, if there is room. */
export function sample(size, seed = 1) {
  let state = seed * 2654435761 + 1;
  return Buffer.from(
    Array.from({ length: size }, (_, index) => {
      state = (Math.imul(state, 1103515245) + 12345) >>> 0;
      return index < 256 ? index + seed : state >>> 24;
    }),
  );
}
