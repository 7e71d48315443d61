// The charsets that only a host reads. A build for a board leaves this module out.

import { BYTE_STRINGS, ON_BOARD } from "../io/quirks";
import { fromByteString } from "../protocol/text";
import { BASE64, consistsOf, DIGITS, hasByte, unicodeOf } from "./byteText";
import { keyOf } from "./charsets";

declare const TextDecoder: new (
  label: string,
  options: { fatal: boolean },
) => { fatal?: boolean; decode(bytes: Uint8Array, options: { stream?: boolean }): string };

/** Text from a byte string, or undefined if that is damaged. `more` says that the rest follows. */
export type Decode = (bytes: string, more?: boolean) => string | undefined;

/** Windows' names for charsets that TextDecoder knows by others. */
const CODE_PAGES: Record<string, string> = {
  932: "shift_jis",
  936: "gbk",
  949: "euc-kr",
  950: "big5",
  65001: "utf-8",
};

function open(label: string): Decode | undefined {
  try {
    const decoder = new TextDecoder(label, { fatal: true });
    // Kaluma has one of that name, which takes any label and checks nothing.
    if (!decoder.fatal) return undefined;
    return (bytes, more) => {
      try {
        const text = decoder.decode(fromByteString(bytes), { stream: more });
        // Node's tables give a control character for some bytes that they lack.
        return label.indexOf("utf") < 0 && hasByte(text, 0x80, 0x9f) ? undefined : text;
      } catch (_damaged) {
        return undefined;
      }
    };
  } catch (_unknown) {
    return undefined;
  }
}

/** A decoder for a charset, if the runtime has one. */
export function hostDecoder(charset: string): Decode | undefined {
  if (ON_BOARD || BYTE_STRINGS) return undefined;
  const key = keyOf(charset);
  const page = CODE_PAGES[+key.replace(/^(cp|ms|windows)/, "")];
  const spelt = key.replace(/^(euc|koi8|windows)/, "$1-").replace("shiftjis", "shift_jis");
  return open(charset) || open(page || spelt);
}

function fromUtf7(bytes: string): string | undefined {
  let whole = !hasByte(bytes, 0x80, 0xff);
  const text = bytes.replace(/\+([A-Za-z0-9+/]*)-?/g, (all, run: string) => {
    if (!run) return "+";
    // A phone number whose plus was left as it is.
    if (consistsOf(run, DIGITS)) return all;
    let units = "";
    let value = 0;
    let bits = 0;
    for (let at = 0; at < run.length; at++) {
      value = (value << 6) | BASE64.indexOf(run.charAt(at));
      if ((bits += 6) >= 16) units += String.fromCharCode(value >> (bits -= 16));
      value &= (1 << bits) - 1;
    }
    whole = whole && bits < 6 && !value;
    return units;
  });
  const unpaired = hasByte(text.replace(/[\ud800-\udbff][\udc00-\udfff]/g, ""), 0xd800, 0xdfff);
  return whole && !unpaired ? text : undefined;
}

/** An editor that saves a file as UTF-8 leaves its CHARSET parameters as they were. */
function wasResaved(utf8: string, key: string): boolean {
  // In a charset of one byte a letter, chance hardly makes UTF-8. In the others, not twice in a row.
  return /^(iso8859|koi|(windows|cp)(125|8))/.test(key) || /[\u0800-\uffff]{2}/.test(utf8);
}

/**
 * A decoder for one whole value of a vCard, if the runtime has one.
 * @param utf8 what the value says as UTF-8, if it can have been saved as that
 */
export function hostValueDecoder(charset: string, utf8?: string): Decode | undefined {
  if (ON_BOARD || BYTE_STRINGS) return undefined;
  const key = keyOf(charset);
  if (key.indexOf("utf7") >= 0) return (bytes) => utf8 || fromUtf7(bytes);
  if (/^(utf16|ucs2|unicode)$/.test(key))
    return (bytes) => open(unicodeOf(bytes) || "utf-16be")?.(bytes);
  const decode = hostDecoder(charset);
  return decode && ((bytes) => (utf8 && wasResaved(utf8, key) ? utf8 : decode(bytes) || utf8));
}
