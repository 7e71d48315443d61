// Control messages are short and rare, so they are plain arrays. Body bytes never come this way.

import { hexByte } from "../io/bytes";
import { Fault, obexError } from "../io/error";

export type Bytes = number[];

export function join(...parts: (number | Bytes)[]): Bytes {
  return ([] as Bytes).concat.apply([], parts);
}

export function readLittle(bytes: Uint8Array, at: number): number {
  return bytes[at] | (bytes[at + 1] << 8);
}

export function little(value: number): Bytes {
  return [value & 0xff, value >> 8];
}

export function big(value: number): Bytes {
  return [value >> 8, value & 0xff];
}

export function bytesAt(bytes: Uint8Array, at: number, count: number): Bytes {
  const list: Bytes = [];
  while (count-- > 0) list.push(bytes[at++]);
  return list;
}

export function bytesOfText(byteString: string): Bytes {
  const list: Bytes = [];
  for (let at = 0; at < byteString.length; at++) list.push(byteString.charCodeAt(at));
  return list;
}

export function bytesOfHex(pairs: string[]): Bytes {
  return pairs.map((pair) => parseInt(pair, 16));
}

/** An address as people write it. On the wire its last byte comes first. */
export function addressAt(bytes: Uint8Array, at: number): string {
  return bytesAt(bytes, at, 6).reverse().map(hexByte).join(":");
}

export function addressBytes(address: string): Bytes {
  return bytesOfHex(address.split(":")).reverse();
}

/** What is thrown while a packet is served ends the link. */
export function expectOfPeer(condition: unknown, what: string): asserts condition {
  if (!condition) throw obexError(Fault.Protocol, "Bad " + what + " from the peer");
}
