// What compressed transfers add to OBEX. docs/compression.md has the wire format.

export const enum Compressed {
  /** In CONNECT and its reply: the most bytes that a block may expand to. */
  Limit = 0xfa,
  LimitSize = 5,
  /** Before a body that is a piece of a packed block. */
  Piece = 0xba,
  PieceSize = 2,
}

export const enum Piece {
  Last = 1,
  MoreFollow = 2,
}

/** The limit that this side states. */
export const BLOCK = 1024;

/** Heatshrink, with a window of 8 bits and a lookahead of 6. Each gives nothing if memory runs out. */
export interface Codec {
  pack(plain: Uint8Array): Uint8Array | undefined;
  /** Gives nothing, too, if the result would have more than `limit` bytes. */
  unpack(packed: Uint8Array, limit: number): Uint8Array | undefined;
}
