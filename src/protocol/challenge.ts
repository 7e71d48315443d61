// The content of the two authentication headers: tag, length, value, and so on.

import { copyOf } from "../io/bytes";
import { md5 } from "./md5";
import { wellFormed } from "./PacketReader";
import { fromByteString, toByteString, toUtf8 } from "./text";

export const enum ChallengeTag {
  Nonce,
  Options,
  Realm,
}

export const enum ResponseTag {
  Digest,
  UserId,
  Nonce,
}

export const enum ChallengeOption {
  NeedsUserId = 1,
  ReadOnly = 2,
}

export const enum Charset {
  Latin1 = 1,
  Unicode = 0xff,
}

export const NONCE_SIZE = 16;

/** Unpredictable bytes; `count` is a multiple of four. */
export type Random = (count: number) => Uint8Array;

/** Where the triplet with this tag begins, or -1. Throws if it, or one before it, is cut off. */
export function findTag(tag: number, triplets: Uint8Array | null | undefined): number {
  for (let at = 0; triplets && at < triplets.length; at += 2 + triplets[at + 1]) {
    wellFormed(at + 1 < triplets.length && at + 2 + triplets[at + 1] <= triplets.length);
    if (triplets[at] === (tag & 0xff)) return at;
  }
  return -1;
}

export function getTagValue(
  tag: number,
  triplets: Uint8Array | null | undefined,
): Uint8Array | null {
  const at = findTag(tag, triplets);
  return at < 0 ? null : copyOf(triplets!, at + 2, at + 2 + triplets![at + 1]);
}

function triplet(tag: number, value: string): string {
  return String.fromCharCode(tag, value.length) + value;
}

/** @param realm in Latin-1 */
export function encodeChallenge(nonce: Uint8Array, options: number, realm?: string): Uint8Array {
  let text = triplet(ChallengeTag.Nonce, toByteString(nonce));
  text += triplet(ChallengeTag.Options, String.fromCharCode(options));
  if (realm !== undefined)
    text += triplet(ChallengeTag.Realm, String.fromCharCode(Charset.Latin1) + realm);
  return fromByteString(text);
}

/** MD5(nonce ":" password), as a byte string. @flat */
export function digestOf(nonce: Uint8Array, password: string): string {
  let text = toByteString(nonce) + ":";
  text += toUtf8(password);
  let bytes = fromByteString(text);
  bytes = md5(bytes);
  return toByteString(bytes);
}

/** @param digest of this nonce and the password */
export function encodeResponse(nonce: Uint8Array, digest: string, userId?: string): Uint8Array {
  let text = triplet(ResponseTag.Digest, digest) + triplet(ResponseTag.Nonce, toByteString(nonce));
  if (userId !== undefined) text += triplet(ResponseTag.UserId, toUtf8(userId));
  return fromByteString(text);
}
