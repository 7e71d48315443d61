// A check that Kaluma works out five times faster than a CRC: Fletcher's two sums, over 16-bit
// words and modulo a prime. docs/checked.md has its strength.

const enum Sum {
  Prime = 65521,
  /** Over so many words, the sums stay below the 2^27 from which Kaluma boxes a number. */
  BlockWords = 16,
}

/** Sends the bytes before `end` that have not gone yet. */
export type Sender = (end: number) => void;

/**
 * The check of the bytes before `end`. It goes on at an even `start`, from that of the bytes `before`.
 * @param send gets each block before it is summed. A block just fills a Pico's transmit FIFO
 */
export type WordSum = (end: number, start: number, before: number, send?: Sender) => number;

/** @param bytes starts its buffer. All platforms have their words little-endian */
export function wordSumOf(bytes: Uint8Array): WordSum {
  const view = new Uint16Array(bytes.buffer, 0, bytes.length >> 1);
  return (end, start, before, send) => {
    // A local name is found faster.
    const words = view;
    const count = end >> 1;
    let at = start >> 1;
    let low = before & 0xffff;
    let high = before >>> 16;
    // Each statement costs as much as a word does, so there are few.
    for (const last = count - Sum.BlockWords; at <= last; low %= Sum.Prime) {
      if (send) send(2 * (at + Sum.BlockWords));
      // prettier-ignore
      high = (high +
        (low += words[at++]) + (low += words[at++]) + (low += words[at++]) + (low += words[at++]) +
        (low += words[at++]) + (low += words[at++]) + (low += words[at++]) + (low += words[at++]) +
        (low += words[at++]) + (low += words[at++]) + (low += words[at++]) + (low += words[at++]) +
        (low += words[at++]) + (low += words[at++]) + (low += words[at++]) + (low += words[at++])
      ) % Sum.Prime;
    }
    while (at < count) high += low += words[at++];
    if (end & 1) high += low += bytes[end - 1];
    return (high % Sum.Prime) * 0x10000 + (low % Sum.Prime);
  };
}
