// Strings with one character for each byte, as Espruino and the consoles have them.

export function latin1(bytes: Uint8Array): string {
  let text = "";
  for (let at = 0; at < bytes.length; at += 4096)
    text += Reflect.apply(String.fromCharCode, undefined, bytes.subarray(at, at + 4096));
  return text;
}

export function bytesOf(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

/** Text as Espruino holds it: one character for each byte of UTF-8. */
export function asByteString(text: string): string {
  return latin1(new TextEncoder().encode(text));
}

export function fromBytes(byteString: string): string {
  return new TextDecoder().decode(bytesOf(byteString));
}
