import { heatshrink } from "../../src/parts/compressed/heatshrink";
import { toBytes } from "./Storage";

/** 15 bits can stand for 64 bytes. */
const GREATEST_RATIO = 35;

/** `require("heatshrink")`. The real one may pack the same bytes differently. */
export function heatshrinkModule(Bytes: Uint8ArrayConstructor): object {
  const bufferOf = (bytes?: Uint8Array): ArrayBuffer => new Bytes(bytes!).buffer;
  return {
    compress: (data: unknown) => bufferOf(heatshrink.pack(toBytes(data))),
    decompress(data: unknown) {
      const packed = toBytes(data);
      return bufferOf(heatshrink.unpack(packed, GREATEST_RATIO * packed.length));
    },
  };
}
