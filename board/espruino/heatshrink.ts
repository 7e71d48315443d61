// Espruino's own compression, in C.

import { Codec } from "../../src/parts/compressed/wire";

/** A packed byte can stand for 34, so each step adds at most 4.4 kB to what is allocated. */
const STEP = 128;

function viewOf(buffer: ArrayBuffer | undefined): Uint8Array | undefined {
  return buffer && new Uint8Array(buffer);
}

export const nativeCodec: Codec = {
  pack(plain) {
    return viewOf(require("heatshrink").compress(plain));
  },

  // It allocates its whole result unasked, so it is given ever more of the block.
  unpack(packed, limit) {
    for (let end = STEP; ; end += STEP) {
      const isAll = end >= packed.length;
      const plain = viewOf(
        require("heatshrink").decompress(isAll ? packed : packed.subarray(0, end)),
      );
      if (!plain || plain.length > limit) return undefined;
      if (isAll) return plain;
    }
  },
};
