// Every name from a peer passes through here before any store sees it.

import { refusal } from "../io/error";
import { BYTE_STRINGS } from "../io/quirks";
import { Code } from "../protocol/codes";
import { clip, storedSize, toUtf8 } from "../protocol/text";
import { ObjectStore } from "./ObjectStore";

/** Stores keep their own files under this prefix. */
export const RESERVED_PREFIX = ".obex";

/** Most names are of this kind, and then one search does for all the checks of their characters. @warm */
export function isSimple(name: string): boolean {
  return name[0] !== "." && !/[^\w .-]/.test(name);
}

/** The searches are apart because each `|` in one would take more of Espruino's C stack. @flat */
export function isForbidden(name: string): boolean {
  const bytes = BYTE_STRINGS ? name : toUtf8(name);
  // eslint-disable-next-line no-control-regex
  if (/[\x00-\x1f\x7f\x2f\\]/.test(bytes)) return true;
  // In UTF-8: U+0080 to U+009F, surrogates, U+FFFE and U+FFFF.
  if (/\xc2[\x80-\x9f]/.test(bytes)) return true;
  if (/\xed[\xa0-\xbf]/.test(bytes)) return true;
  if (/\xef\xbf[\xbe\xbf]/.test(bytes)) return true;
  return name === "." || name === "..";
}

/** Whether a name is one harmless step of a path, and valid in XML. @warm */
export function isPlainName(name: string): boolean {
  return !!name && (isSimple(name) || !isForbidden(name));
}

/** Whether a name is the store's own, or one that it keeps from peers. @warm */
export function isHidden(store: ObjectStore, name: string): boolean {
  if (name.substring(0, RESERVED_PREFIX.length).toLowerCase() === RESERVED_PREFIX) return true;
  return !!store.exposes && !store.exposes(name);
}

/** @warm */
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
