import { InputStream } from "../../io/InputStream";
import { SHORT_TURNS } from "../../io/quirks";
import { Crc32 } from "../../protocol/crc32";

const enum Block {
  Content = 512,
  /** The value so far follows the content, as one more word. */
  Size = 516,
  LastWord = 128,
}

const HOST_READS_IN_TURN = 2048;

export interface Fingerprinting {
  /** How many bytes it has read. */
  summed: number;
  /** Works for a turn. Returns undefined until it is done, and -1 if the stream fell short. */
  advance(): number | undefined;
}

/**
 * Identifies the next `length` bytes of a stream by one CRC-32. Each block's words go in last first,
 * or files that carry their own CRC would all look alike. Espruino's CRC cannot go on from a value,
 * but to feed it that value first comes to the same. docs/checked.md says why this is sound.
 */
export function fingerprinting(stream: InputStream, length: number, crc: Crc32): Fingerprinting {
  const block = new Uint8Array(Block.Size);
  const words = new Uint32Array(block.buffer);
  let value = 0;
  const work: Fingerprinting = {
    summed: 0,
    advance() {
      for (let reads = SHORT_TURNS ? 1 : HOST_READS_IN_TURN; work.summed < length; reads--) {
        if (!reads) return undefined;
        const at = work.summed % Block.Content;
        const count = stream.read(block, at, Math.min(Block.Content - at, length - work.summed));
        if (count <= 0) return -1;
        if ((work.summed += count) === length) block.fill(0, at + count, Block.Size);
        else if (at + count < Block.Content) continue;
        words[Block.LastWord] = value;
        words.reverse();
        value = crc(block, Block.Size);
      }
      return value;
    },
  };
  return work;
}
