// PBAP as Android serves it.

import * as p from "../support/packets.js";
import { ObexServer, refuseUnless, xml } from "./ObexServer.js";

const CALL_KINDS = { mch: /MISSED/, ich: /RECEIVED/, och: /DIALED/, cch: /./ };
const MOST_CALLS = 50;
/** A word of the phone's language. */
const WITHHELD = "Unbekannt";
const [FN, PHOTO, TEL, EMAIL, CALL_TIME] = [1, 3, 7, 8, 28];

function textLine(name, value, modern) {
  if (modern) return `${name}:${value.replace(/[\\,]/g, "\\$&")}`;
  if (/^[ -~]*$/.test(value)) return `${name}:${value}`;
  const quoted = Buffer.from(value).toString("hex").toUpperCase().replace(/../g, "=$&");
  return `${name};CHARSET=UTF-8;ENCODING=QUOTED-PRINTABLE:${quoted}`;
}

function cardOf(entry, request) {
  const { name = "", number, numbers = [number], emails = [], photo, kind, time, raw } = entry;
  if (entry.withheld) return cardOf({ kind, time, number: WITHHELD }, request);
  const selector = request.number(6, 0);
  const wants = (bit) => !selector || Math.floor(selector / 2 ** bit) % 2 === 1;
  const modern = request.number(7, 0) === 1;
  const typed = modern ? ";TYPE=" : ";";
  const lines = [
    "BEGIN:VCARD",
    `VERSION:${modern ? "3.0" : "2.1"}`,
    textLine("N", name && `;${name};;;`, modern),
    (modern || wants(FN)) && textLine("FN", name, modern),
    ...(wants(TEL) ? numbers.map((value) => `TEL${typed}CELL:${value}`) : []),
    ...(wants(EMAIL) ? emails.map((value) => `EMAIL${typed}HOME:${value}`) : []),
    photo && wants(PHOTO) && `PHOTO;ENCODING=BASE64;JPEG:${photo}\r\n`,
    kind && wants(CALL_TIME) && `X-IRMC-CALL-DATETIME${typed}${kind}:${time}`,
    "END:VCARD\r\n",
  ];
  return raw ?? lines.filter(Boolean).join("\r\n");
}

export class PhoneBookServer extends ObexServer {
  target = p.hex("796135f0f0c511d809660800200c9a66");
  patience = 30_000;
  folders = [
    "telecom",
    ...["pb", "fav", ...Object.keys(CALL_KINDS)].map((name) => `telecom/${name}`),
  ];
  sizes = { 1: 1, 3: 1, 4: 2, 5: 2, 6: 8, 7: 1, 0x0c: 8, 0x0e: 1, 0x10: 4 };

  noFolder = 0xc4;

  turnAway() {
    this.answerConnect(0xd3);
  }

  put() {
    refuseUnless(false, 0xc0);
  }

  get(request) {
    const { type, name, tags, number } = request;
    const { contacts, calls, locked, violations } = this.phone;
    refuseUnless(type, 0xc6);
    refuseUnless(!locked, 0xd3);
    const book = name.replace(/\.vcf$/, "").replace("telecom/", "");
    const people = { pb: contacts, fav: contacts.filter(({ starred }) => starred) }[book];
    refuseUnless(people || CALL_KINDS[book], 0xc4);
    refuseUnless(
      [...tags.keys()].every((tag) => tag === 2 || this.sizes[tag]),
      0xc0,
    );
    // Android overlooks the folder. The profile does not, and nor does obexd.
    const listing = type === "x-bt/vcard-listing";
    if (this.path.join("/") !== (listing ? "telecom" : "")) violations.push("a wrong folder");

    let entries = people ?? calls.filter(({ kind }) => CALL_KINDS[book].test(kind));
    const [first, most] = [number(5, 0), number(4, 0xffff)];
    if (!most) return { headers: [p.packet(0x4c, [8, 2, entries.length >> 8, entries.length])] };
    if (listing) return { body: this.#search(request, entries) };
    refuseUnless(type === "x-bt/phonebook", 0xc6);
    entries = entries.slice(first, first + (people ? most : Math.min(most, MOST_CALLS)));
    if (entries.length) return { body: entries.map((entry) => cardOf(entry, request)).join("") };
  }

  #search({ tags, number }, entries) {
    // Its length is read as a signed byte.
    refuseUnless(tags.get(2)?.length > 0 && tags.get(2).length < 128 && number(3) === 1, 0xc0);
    const digits = (text) => String(text).replace(/\D/g, "");
    const cards = entries
      .map((entry, index) => ({ ...entry, index }))
      .filter(({ numbers = [] }) => numbers.map(digits).includes(digits(tags.get(2))))
      .slice(0, number(4, 0xffff))
      .map(({ index, name }) => `<card handle="${index}.vcf" name="${xml(name)}"/>`);
    return (
      `<?xml version="1.0"?><!DOCTYPE vcard-listing SYSTEM "vcard-listing.dtd">` +
      `<vCard-listing version="1.0">${cards.join("")}</vCard-listing>`
    );
  }
}
