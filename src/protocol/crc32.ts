/**
 * The CRC-32 of zip and Ethernet, over the bytes before `end`. One in JavaScript can also go on at
 * `start`, from the CRC of the bytes `before`.
 */
export type Crc32 = (bytes: Uint8Array, end: number, start?: number, before?: number) => number;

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
  return (bytes, end, start, before) => {
    // Local names are found faster.
    const lowTable = lows;
    const highTable = highs;
    let low = ~before! & 0xffff;
    let high = ~before! >>> 16;
    for (let at = start || 0; at < end; at++) {
      const index = (low ^ bytes[at]) & 0xff;
      low = (low >> 8) ^ ((high & 0xff) << 8) ^ lowTable[index];
      high = (high >> 8) ^ highTable[index];
    }
    return (high ^ 0xffff) * 0x10000 + (low ^ 0xffff);
  };
}
