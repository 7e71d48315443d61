// Every name from a peer passes through here before any store sees it.

import { refusal } from "../io/error";
import { BYTE_STRINGS } from "../io/quirks";
import { Code } from "../protocol/codes";
import { clip, storedSize, toUtf8 } from "../protocol/text";
import { ObjectStore } from "./ObjectStore";

/** Stores keep their own files under this prefix. */
export const RESERVED_PREFIX = ".obex";

/** Whether a name is one harmless step of a path, and valid in XML. */
export function isPlainName(name: string): boolean {
  // No regular expression: on Espruino, one for this takes a quarter of the C stack.
  const bytes = BYTE_STRINGS ? name : toUtf8(name);
  let last = 0;
  for (let at = 0, end = bytes.length; at < end; at++) {
    const byte = bytes.charCodeAt(at);
    // Control characters and separators.
    if (byte < 0x20 || byte === 0x7f || byte === 0x2f || byte === 0x5c) return false;
    // By their last bytes in UTF-8: U+0080 to U+009F, surrogates, U+FFFE and U+FFFF.
    last = ((last & 0xffff) << 8) | byte;
    if ((last & 0xffe0) === 0xc280 || last >> 13 === 0xeda0 >> 5 || last >> 1 === 0xefbfbe >> 1)
      return false;
  }
  return !!name && name !== "." && name !== "..";
}

/** Whether a name is the store's own, or one that it keeps from peers. */
export function isHidden(store: ObjectStore, name: string): boolean {
  if (name.substring(0, RESERVED_PREFIX.length).toLowerCase() === RESERVED_PREFIX) return true;
  return !!store.exposes && !store.exposes(name);
}

export function checkExposed(store: ObjectStore, name: string): void {
  if (!isPlainName(name) || isHidden(store, name)) throw refusal(Code.Forbidden, "Forbidden name");
}

/** The path of `name` in `folder`. A name that the store would have to cut is refused. */
export function pathOf(store: ObjectStore, folder: string, name = ""): string {
  checkExposed(store, name);
  if (storedSize(name) > store.maxName) throw refusal(Code.NameTooLong, "Name too long");
  return folder ? `${folder}/${name}` : name;
}

/** A name like the one wanted that fits the store: "a.txt", "a-1.txt", "a-2.txt". */
export function numberedName(store: ObjectStore, wanted: string, number: number): string {
  let dot = wanted.lastIndexOf(".");
  // Only a short tail counts as an extension.
  if (dot < 1 || storedSize(wanted.substr(dot)) > 16) dot = wanted.length;
  const tail = (number ? "-" + number : "") + wanted.substr(dot);
  return clip(wanted.substr(0, dot), store.maxName - storedSize(tail)) + tail;
}

export function isTaken(store: ObjectStore, name: string): boolean {
  return !!(store.stat(name) || (store.receiving && store.receiving(name)));
}
