import { Size } from "../../src/protocol/codes";

export interface UartWriter {
  write(bytes: Uint8Array, length: number): void;
  writePiece(bytes: Uint8Array, start: number, end: number): void;
  whenWritable(callback: () => void): void;
  /** Blocks until all that waits has been written. */
  writeRest(): void;
}

/**
 * Kaluma's `write` blocks until all but 32 bytes have left, so a long packet goes out a piece in
 * each turn. Those 32 keep the line busy in between.
 */
export function uartWriter(device: KalumaUart, pieceSize: number): UartWriter {
  const shortest = new Uint8Array(Size.Prefix);
  const pieces: Uint8Array[] = [];
  let pacing = false;
  let onEmpty: (() => void) | undefined;

  function writeRest(): void {
    while (pieces.length) device.write(pieces.shift()!);
  }

  function writeNext(): void {
    if (pieces.length) device.write(pieces.shift()!);
    pacing = pieces.length > 0;
    if (pacing) setTimeout(writeNext, 0);
    else if (onEmpty) {
      setTimeout(onEmpty, 0);
      onEmpty = undefined;
    }
  }

  return {
    writeRest,
    /** Kaluma sends a view's whole buffer. The two common lengths need no new array. @hot */
    write(bytes, length) {
      // So at most one packet ever waits.
      if (pacing) writeRest();
      if (length === Size.Prefix) {
        shortest[0] = bytes[0];
        shortest[1] = bytes[1];
        shortest[2] = bytes[2];
        return device.write(shortest);
      }
      // This turn has made the packet, so it sends less of it.
      const first = length > pieceSize ? (pieceSize + 1) >> 1 : length;
      device.write(first === bytes.length ? bytes : bytes.slice(0, first));
      if (first === length) return;
      // Copies, because the caller may use its array again at once.
      for (let at = first; at < length; at += pieceSize) {
        pieces.push(bytes.slice(at, Math.min(at + pieceSize, length)));
      }
      if (!pacing) setTimeout(writeNext, 0);
      pacing = true;
    },
    /** @hot */
    writePiece(bytes, start, end) {
      if (pacing) writeRest();
      if (end > start) device.write(bytes.slice(start, end));
    },
    whenWritable(callback) {
      if (pacing) onEmpty = callback;
      else setTimeout(callback, 0);
    },
  };
}
