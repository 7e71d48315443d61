import { expect } from "./error";

export function isCount(value: unknown): value is number {
  return typeof value === "number" && value >= 0 && value % 1 === 0;
}

// Espruino's subarray() does not clamp, so a bad range must never reach it.
/** @warm */
export function checkRange(bytes: Uint8Array, offset: number, length: number): void {
  expect(
    isCount(offset) && isCount(length) && offset + length <= bytes.length,
    "Offset and length must lie inside the array",
  );
}

// Espruino's slice() returns a plain Array.
export function copyOf(bytes: Uint8Array, start: number, end: number): Uint8Array {
  return new Uint8Array(bytes.subarray(start, end));
}

export function readUint16(bytes: Uint8Array, at: number): number {
  return (bytes[at] << 8) | bytes[at + 1];
}

/** @warm */
export function readUint32(bytes: Uint8Array, at: number): number {
  return bytes[at] * 0x1000000 + ((bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3]);
}

export function writeUint32(bytes: Uint8Array, at: number, value: number): void {
  bytes[at] = value >>> 24;
  bytes[at + 1] = value >>> 16;
  bytes[at + 2] = value >>> 8;
  bytes[at + 3] = value;
}

export function hexByte(byte: number): string {
  return (0x100 + byte).toString(16).substr(1).toUpperCase();
}
