import { VCardReader } from "tiny-obex";

export function read(input, options, step = Infinity) {
  const bytes = Buffer.from(input);
  const cards = [];
  const reader = new VCardReader((card) => cards.push(card), options);
  for (let at = 0; at < bytes.length;) reader.feed(bytes.subarray(at, (at += step)));
  reader.finish();
  return cards;
}

export const lines = (...all) => all.join("\r\n") + "\r\n";
export const card = (version, ...all) =>
  lines("BEGIN:VCARD", `VERSION:${version}`, ...all, "END:VCARD");
export const contact = (value, ...types) => ({ value, types });
export const named = (name, phones = [], emails = []) => ({ name, phones, emails });
export const latin1 = (text) => Buffer.from(text, "latin1");
