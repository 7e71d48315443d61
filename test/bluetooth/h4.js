// Bluetooth's packets written from its rules, with none of the library's code.

import { readFileSync } from "node:fs";
import { hex } from "../support/packets.js";

/** Joins buffers, arrays of bytes, single bytes and hex. */
export const bytes = (...parts) =>
  Buffer.concat(
    parts.map((part) =>
      typeof part === "string" ? hex(part) : Buffer.from(typeof part === "number" ? [part] : part),
    ),
  );
export const le16 = (value) => bytes(value & 0xff, value >> 8);
export const be16 = (value) => le16(value).reverse();
export const wireAddress = (text) => hex(text.replaceAll(":", "")).reverse();

function refuse(pending) {
  throw new Error(`Not an H4 packet: ${pending.toString("hex")}`);
}

/**
 * Returns a function that takes bytes and calls `onPacket` for each whole H4 packet.
 * @param onStray is called for each byte that begins none, which is then passed over
 */
export function h4Framer(onPacket, onStray = refuse) {
  let pending = bytes();
  return (chunk) => {
    for (pending = bytes(pending, chunk); pending.length;) {
      const header = { 1: 4, 2: 5, 4: 3 }[pending[0]];
      if (!header) {
        onStray(pending);
        pending = pending.subarray(1);
        continue;
      }
      if (pending.length < header) return;
      const length = header + (pending[0] === 2 ? pending.readUInt16LE(3) : pending[header - 1]);
      if (pending.length < length) return;
      const packet = pending.subarray(0, length);
      pending = pending.subarray(length);
      onPacket(packet);
    }
  };
}

/** The checksum of TS 07.10: x^8 + x^2 + x + 1, with the lowest bit of each byte first. */
export function fcs(covered) {
  let register = 0xff;
  for (const byte of covered) {
    for (let bit = 0; bit < 8; bit++) {
      const feedback = (register >> 7) ^ ((byte >> bit) & 1);
      register = ((register << 1) & 0xff) ^ (feedback ? 0x07 : 0);
    }
  }
  return parseInt([...(register ^ 0xff).toString(2).padStart(8, "0")].reverse().join(""), 2);
}

export function rfcommFrame(address, control, data = bytes(), credits = []) {
  const length = data.length < 128 ? (data.length << 1) | 1 : le16(data.length << 1);
  const header = bytes(address, control, length);
  return bytes(header, credits, data, fcs((control & 0xef) === 0xef ? [address, control] : header));
}

/** A recording of Linux as the receiver, from the peer's call on. */
export function hciRecording(name) {
  const { packets } = JSON.parse(
    readFileSync(new URL(`../wire/hci/${name}.json`, import.meta.url)),
  );
  return packets
    .slice(packets.findIndex((packet) => packet.hex.startsWith("0404")))
    .map((packet) => ({ from: packet.from, packet: hex(packet.hex) }));
}
