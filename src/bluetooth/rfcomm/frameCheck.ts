// RFCOMM's CRC-8. In a data frame it covers only the address and control bytes.

/** Filled as it is used: a link needs a handful of entries, and all 256 would slow the boot. */
let table: Uint8Array | undefined;

function entry(value: number): number {
  for (let bit = 0; bit < 8; bit++) value = value & 1 ? (value >> 1) ^ 0xe0 : value >> 1;
  return value;
}

export function frameCheck(bytes: ArrayLike<number>, at: number, count: number): number {
  const known = table || (table = new Uint8Array(256));
  let crc = 0xff;
  while (count--) {
    const index = crc ^ bytes[at++];
    crc = known[index] || (known[index] = entry(index));
  }
  return 0xff - crc;
}
