/** The CRC-32 of zip and Ethernet, over the first `length` bytes. */
export type Crc32 = (bytes: Uint8Array, length: number) => number;

/** CRC-32 in JavaScript, for a runtime that has none built in. */
export function makeCrc32(): Crc32 {
  // In halves, because Kaluma puts every integer from 2^27 up on the heap.
  const lows = new Uint16Array(256);
  const highs = new Uint16Array(256);
  for (let byte = 0; byte < 256; byte++) {
    let entry = byte;
    for (let bit = 0; bit < 8; bit++) entry = (entry >>> 1) ^ (entry & 1 ? 0xedb88320 : 0);
    lows[byte] = entry;
    highs[byte] = entry >>> 16;
  }
  return (bytes, length) => {
    // Local names are found faster.
    const lowTable = lows;
    const highTable = highs;
    let low = 0xffff;
    let high = 0xffff;
    for (let at = 0; at < length; at++) {
      const index = (low ^ bytes[at]) & 0xff;
      low = (low >> 8) ^ ((high & 0xff) << 8) ^ lowTable[index];
      high = (high >> 8) ^ highTable[index];
    }
    return (high ^ 0xffff) * 0x10000 + (low ^ 0xffff);
  };
}
