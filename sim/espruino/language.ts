// Bends a realm's built-ins into Espruino's. What only a parser can see, such as
// hoisting, is left to the syntax check.

import { asByteString, bytesOf } from "../../bundler/byteStrings";
import { Realm } from "../runtime";

const ABSENT_GLOBALS =
  "Map Set WeakMap WeakSet WeakRef Symbol RangeError TextEncoder TextDecoder Proxy Reflect BigInt Intl unescape escape";
const ABSENT_MEMBERS = {
  Math: "imul clz32 trunc hypot log2 log10",
  Number: "isInteger isSafeInteger",
  Object: "freeze seal is",
  Array: "from of",
  String: "fromCodePoint",
};
const MAX_ARGUMENTS = 256;

function bendTypedArrays({ global }: Realm): void {
  const Real = global.Uint8Array;
  const shared = Object.getPrototypeOf(Real.prototype);
  const { set, subarray } = shared;
  delete shared.copyWithin;
  delete Object.getPrototypeOf(Real).from;

  // It takes a string, and stops at the end without a word.
  shared.set = function (this: Uint8Array, source: string | Uint8Array, offset = 0): void {
    const values = typeof source === "string" ? bytesOf(source) : source;
    const room = this.length - offset;
    if (room >= values.length) set.call(this, values, offset);
    else if (room > 0) set.call(this, Array.from(values).slice(0, room), offset);
  };

  // The real one hands out memory that is not the array's. That cannot be modelled, only caught.
  shared.subarray = function (this: Uint8Array, start = 0, end = this.length): Uint8Array {
    if (start > this.length || end > this.length)
      throw new Error("subarray() does not clamp on Espruino");
    return subarray.call(this, start, end);
  };

  shared.slice = function (this: Uint8Array, start?: number, end?: number): number[] {
    return global.Array.prototype.slice.call(this, start, end);
  };

  // A length of 0 means "to the end".
  global.Uint8Array = new Proxy(Real, {
    construct: (target, [source, offset, length]) =>
      new target(source, offset, length || undefined),
  });
}

/** The real one returns one character, which becomes these two bytes in any string that it joins. */
function bendCharAt({ global }: Realm): void {
  global.String.prototype.charAt = function (this: string, at: number): string {
    return asByteString(String.prototype.charAt.call(this, at));
  };
}

function bendSearches({ global }: Realm): void {
  const { indexOf, split } = global.String.prototype;

  // It also finds the start of a word at the very end of the text.
  global.String.prototype.indexOf = function (this: string, word: string, from = 0): number {
    const found = indexOf.call(this, word, from);
    if (found >= 0 || typeof word !== "string" || word.length > this.length) return found;
    const first = this.length - word.length + 1;
    for (let at = first; at < this.length; at++) if (word.startsWith(this.slice(at))) return at;
    return -1;
  };

  global.String.prototype.split = function (this: string, ...values: unknown[]): string[] {
    const tooLong = typeof values[0] === "string" && values[0].length > this.length + 1;
    return tooLong ? new global.Array() : Reflect.apply(split, this, values);
  };
}

export function bendLanguage(realm: Realm, unicode?: boolean): void {
  const { global } = realm;
  if (unicode) bendCharAt(realm);
  bendTypedArrays(realm);
  bendSearches(realm);
  for (const [owner, names] of Object.entries(ABSENT_MEMBERS)) {
    for (const name of names.split(" ")) delete (global[owner] as Record<string, unknown>)[name];
  }
  delete (global.Error.prototype as Partial<Error>).name;
  Reflect.deleteProperty(global.String.prototype, "codePointAt");
  global.String.fromCharCode = Object.setPrototypeOf(
    (...codes: number[]) => String.fromCharCode(...codes.map((code) => code & 0xff)),
    global.Function.prototype,
  );
  global.Function.prototype.apply = function (self: unknown, list: ArrayLike<unknown> = []) {
    if (list.length > MAX_ARGUMENTS)
      throw new Error(
        `Array passed to Function.apply is too big! Maximum ${MAX_ARGUMENTS} arguments`,
      );
    return Reflect.apply(this, self, list);
  };
  realm.evaluate(
    ABSENT_GLOBALS.split(" ")
      .map((name) => `delete this.${name};`)
      .join(""),
  );
}
