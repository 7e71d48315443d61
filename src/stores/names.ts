// Every name from a peer passes through here before any store sees it.

import { obexError } from "../io/error";
import { Code } from "../protocol/codes";
import { clip, storedSize, toUtf8 } from "../protocol/text";
import { ObjectStore } from "./ObjectStore";

/** Stores keep their own files under this prefix. */
export const RESERVED_PREFIX = ".obex";

/** Whether a name is one harmless step of a path, and valid in XML. */
export function isPlainName(name: string): boolean {
  // In UTF-8: control characters, separators, lone surrogates, U+FFFE and U+FFFF.
  // eslint-disable-next-line no-control-regex
  const unsafe = /[\x00-\x1f\x7f\x2f\\]|\xc2[\x80-\x9f]|\xed[\xa0-\xbf]|\xef\xbf[\xbe\xbf]/;
  return !!name && name !== "." && name !== ".." && !unsafe.test(toUtf8(name));
}

export function isExposed(store: ObjectStore, name: string): boolean {
  return (
    isPlainName(name) &&
    name.substring(0, RESERVED_PREFIX.length).toLowerCase() !== RESERVED_PREFIX &&
    (!store.exposes || store.exposes(name))
  );
}

export function checkExposed(store: ObjectStore, name: string): void {
  if (!isExposed(store, name)) throw obexError(Code.Forbidden, "Forbidden name");
}

/** The path of `name` in `folder`. A name that the store would have to cut is refused. */
export function pathOf(store: ObjectStore, folder: string, name = ""): string {
  checkExposed(store, name);
  if (storedSize(name) > store.maxName) throw obexError(Code.NameTooLong, "Name too long");
  return folder ? `${folder}/${name}` : name;
}

/** A name like the one wanted that fits the store and is free: "a.txt", "a-1.txt", "a-2.txt". */
export function unusedName(store: ObjectStore, wanted: string): string {
  checkExposed(store, wanted);
  let dot = wanted.lastIndexOf(".");
  // Only a short tail counts as an extension.
  if (dot < 1 || storedSize(wanted.substr(dot)) > 16) dot = wanted.length;
  const extension = wanted.substr(dot);
  for (let count = 0; ; count++) {
    const tail = (count ? "-" + count : "") + extension;
    const name = clip(wanted.substr(0, dot), store.maxName - storedSize(tail)) + tail;
    // Cutting can make a forbidden name out of a harmless one.
    checkExposed(store, name);
    if (!store.stat(name) && !(store.receiving && store.receiving(name))) return name;
  }
}
