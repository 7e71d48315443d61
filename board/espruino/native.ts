// What Espruino does in C.

import { writeUint32 } from "../../src/io/bytes";

/** @hot */
export function crc32(bytes: Uint8Array, length: number): number {
  return E.CRC32(bytes.subarray(0, length)) >>> 0;
}

/** From the chip's noise source. */
export function random(count: number): Uint8Array {
  const bytes = new Uint8Array(count);
  for (let at = 0; at < count; at += 4) writeUint32(bytes, at, E.hwRand());
  return bytes;
}
