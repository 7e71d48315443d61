import { AutoCloseInputStream, FileDescriptor } from "../../src/io/AutoCloseInputStream";
import { isNordic } from "./chip";
import { changed } from "./steadyStream";
import { Storage } from "./storageModule";

/** In a variable, or the Web IDE would try to fetch it for a board that lacks it. */
const CRYPTO = "crypto" as string;

/**
 * Whether a string that Storage has given moves with its file, and turns to null when that is
 * erased; and whether SHA-256 can read it where it lies, which is as quick as Espruino's CRC.
 */
export const STRINGS_FOLLOW_FILES = /*@__PURE__*/ (() =>
  isNordic() &&
  process.env.VERSION >= "2v29" &&
  !process.env.SPIFLASH &&
  process.env.MODULES.indexOf(CRYPTO) >= 0 &&
  !!require(CRYPTO as "crypto").SHA256)();

/**
 * A file of Storage as it is now, where strings follow their files. All that can then happen unseen
 * is that erased bytes are filled, and that cannot be undone: a digest at each end finds it.
 * @warm
 */
export function flashStream(name: string): AutoCloseInputStream {
  let text = Storage.read(name) || "";
  const size = text.length;
  const digest = require(CRYPTO as "crypto").SHA256!;
  const original = btoa(digest(text));

  /** Takes the file afresh. It must have `least` bytes, and begin as it did. @flat */
  function check(least: number): void {
    text = Storage.read(name) || "";
    const now = digest(text.substr(0, size));
    if (text.length < least || btoa(now) !== original) throw changed();
  }

  const readAt: FileDescriptor["readAt"] = (position, buffer, offset, length) => {
    // A file grows by being written anew.
    if (!text) check(size + 1);
    buffer.set(text.substr(position, length) as unknown as Uint8Array, offset);
    if (position + length === size) check(size);
    return length;
  };
  return new AutoCloseInputStream({ readAt }, 0, size);
}
