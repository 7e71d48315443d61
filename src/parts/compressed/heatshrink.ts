// Espruino's compression, for a platform that has none. Bits run from the most significant:
//
//   1, then 8 bits                 a byte as it is
//   0, then 8 bits, then 6 bits    go back by the first plus 1, and copy the second plus 1 bytes
//
// Zeros lie before the first byte, and fill up the last.

import { Codec } from "./wire";

const enum Bits {
  Byte = 8,
  Distance = 8,
  Count = 6,
}
const WINDOW = 1 << Bits.Distance;
const LONGEST = 1 << Bits.Count;
/** A copy takes 15 bits, and a byte 9. */
const SHORTEST = 2;

function pack(plain: Uint8Array): Uint8Array {
  const packed = new Uint8Array(plain.length + (plain.length >> 3) + 1);
  let written = 0;

  function put(value: number, bits: number): void {
    for (; bits--; written++) packed[written >> 3] |= ((value >> bits) & 1) << (7 - (written & 7));
  }

  for (let at = 0; at < plain.length;) {
    const most = Math.min(plain.length - at, LONGEST);
    let count = 0;
    let distance = 0;
    for (let back = 1; back <= Math.min(at, WINDOW) && count < most; back++) {
      let same = 0;
      while (same < most && plain[at + same] === plain[at + same - back]) same++;
      if (same <= count) continue;
      count = same;
      distance = back;
    }
    if (count < SHORTEST) {
      put(1, 1);
      put(plain[at++], Bits.Byte);
    } else {
      put(0, 1);
      put(distance - 1, Bits.Distance);
      put(count - 1, Bits.Count);
      at += count;
    }
  }
  return packed.subarray(0, (written + 7) >> 3);
}

function unpack(packed: Uint8Array, limit: number): Uint8Array | undefined {
  const plain = new Uint8Array(limit);
  let read = 0;
  let size = 0;

  function take(bits: number): number {
    let value = 0;
    for (; bits--; read++) value = (value << 1) | ((packed[read >> 3] >> (7 - (read & 7))) & 1);
    return value;
  }

  for (;;) {
    const isByte = take(1);
    const value = take(isByte ? Bits.Byte : Bits.Distance);
    const count = isByte ? 1 : take(Bits.Count) + 1;
    if (read > 8 * packed.length) return plain.subarray(0, size);
    if (size + count > limit) return undefined;
    for (const end = size + count; size < end; size++)
      plain[size] = isByte ? value : plain[size - value - 1] || 0;
  }
}

export const heatshrink: Codec = { pack, unpack };
