import { writeUint32 } from "../../io/bytes";
import { InputStream } from "../../io/InputStream";
import { SHORT_TURNS } from "../../io/quirks";
import { Crc32 } from "../../protocol/crc32";

const BLOCK = 512;

/** Works for a turn. Returns undefined until it is done, and -1 if the stream fell short. */
export type Fingerprinting = () => number | undefined;

/**
 * Identifies the next `length` bytes of a stream. Each block is reversed first: files that carry
 * their own CRC-32 would all look alike.
 */
export function fingerprinting(stream: InputStream, length: number, crc: Crc32): Fingerprinting {
  const block = new Uint8Array(BLOCK);
  let value = 0;
  return () => {
    while (length > 0) {
      const end = Math.min(BLOCK, 4 + length);
      writeUint32(block, 0, value);
      for (let at = 4, count; at < end; at += count) {
        if ((count = stream.read(block, at, end - at)) <= 0) return -1;
      }
      if (end < BLOCK) block.fill(0, end, BLOCK);
      value = crc(block.reverse(), BLOCK);
      length -= BLOCK - 4;
      if (SHORT_TURNS) return undefined;
    }
    return value;
  };
}
