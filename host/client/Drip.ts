// Espruino 2v26 to 2v29 can cut every burst of bytes, so that no repeat of a packet gets through
// either. They lose nothing that comes in small pieces, with a pause after each.

import { Clock } from "../../src/session/ObexTransport";

/** They drop what waits behind a piece of more than 17 bytes. */
export const SAFE_PIECE = 16;
/** Milliseconds between pieces, from the nth repeat of one packet on. Noise seldom takes six in a row. */
const PAUSE_FROM_REPEAT: Record<number, number> = { 6: 4, 10: 16, 14: 64 };
const SUCCESSES_BEFORE_HALVING = 16;
/** A packet must still arrive well within any timeout. */
const LONGEST_PACKET_MILLISECONDS = 8000;

/** Sends packets whole, or in pieces for as long as whole ones fail. */
export class Drip {
  /** Whether a packet is still on its way out. */
  private dripping = false;
  private pause = 0;
  private repeats = 0;
  private successes = 0;
  private isRepeat = false;
  private packets = 0;

  constructor(
    private readonly clock: Clock,
    private readonly write: (bytes: Uint8Array) => void,
  ) {}

  /** The next packet is the last one again. */
  noteRepeat(): void {
    this.isRepeat = true;
  }

  send(packet: Uint8Array): void {
    const { isRepeat } = this;
    this.isRepeat = false;
    if (isRepeat && this.dripping) return;
    if (isRepeat) this.noteFailure();
    else this.noteSuccess();
    const number = ++this.packets;
    const pieces = Math.ceil(packet.length / SAFE_PIECE);
    const pause = Math.min(this.pause, LONGEST_PACKET_MILLISECONDS / pieces);
    const sendFrom = (rest: Uint8Array): void => {
      if (this.packets !== number) return;
      const size = pause ? SAFE_PIECE : rest.length;
      this.dripping = rest.length > size;
      this.write(rest.subarray(0, size));
      if (this.dripping) this.clock.after(pause, () => sendFrom(rest.subarray(size)));
    };
    sendFrom(pause ? packet.slice() : packet);
  }

  private noteFailure(): void {
    this.pause = Math.max(this.pause, PAUSE_FROM_REPEAT[++this.repeats] ?? 0);
  }

  private noteSuccess(): void {
    this.repeats = 0;
    if (++this.successes % SUCCESSES_BEFORE_HALVING === 0) this.pause >>= 1;
  }
}
