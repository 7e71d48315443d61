import { Chunk } from "../io/InputStreamBuffer";
import { PacketLimits } from "../protocol/packetLimit";

/** The library's only source of time. A timer is never cancelled: a stale one does nothing. */
export interface Clock {
  /** On Espruino, `callback` is given an argument that means nothing. */
  after(milliseconds: number, callback: () => void): void;
}

/** A link that carries bytes in order: a UART, BLE, a socket, RFCOMM. */
export interface ObexTransport extends Clock, PacketLimits {
  /**
   * Starts reception, in place of any listener before. `onData` takes pieces of any size and does not keep them.
   * `onClose` says that the peer has gone; data from a new one may follow.
   * @param guest true for a client, which may be borrowing a server's port
   */
  listen(onData: (chunk: Chunk) => void, onClose: () => void, guest?: boolean): void;
  /** Lets the last listener that was no guest hear the port again. Says whether there is one. */
  giveBack?(): boolean;
  /** Sends the first `length` bytes. For one listener it is always the same, reused array. */
  write(bytes: Uint8Array, length: number): void;
  /** For a `write` that blocks: sends a piece of a packet, so that its check need not come first. */
  writePiece?(bytes: Uint8Array, start: number, end: number): void;
  /** The most that a piece should hold. */
  readonly pieceSize?: number;
  close?(): void;
  /** True if the peer is held back, and nothing is dropped, while this side is busy. */
  readonly flowControlled?: boolean;
  /** True if the link itself loses nothing. Silence is then a busy peer, which a repeat could overflow. */
  readonly lossless?: boolean;
  /** So many bytes can wait, and none is dropped, while this side is busy. A server tells its client. */
  readonly queueSize?: number;
  /** For a `write` that queues: calls back, later, once there is room for another packet. */
  whenWritable?(callback: () => void): void;
}
