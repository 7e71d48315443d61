// MAP as Android serves it.

import * as p from "../support/packets.js";
import { ObexServer, refuseUnless, xml } from "./ObexServer.js";

const BOXES = ["inbox", "outbox", "sent", "deleted", "draft"];
const DECLARATION = "<?xml version='1.0' encoding='UTF-8' standalone='yes' ?>\r\n";

/** A group text, a chat or a picture as a message to store: what Android gives without attachments. */
export function mmsOf({ number, name, subject, parts, to = ["+447700900999"], ...rest }) {
  const token = (address, title) => `${title ? title + " " : ""}<${address}>;`;
  const lines = [
    "Date: Fri, 20 Mar 2026 10:00:00 +0000",
    ...(subject === undefined ? [] : [`Subject: ${subject}`]),
    `From: ${token(number, name)}`,
    `To: ${to.map((address) => token(address)).join("")}`,
    "",
    // The part that lays out the others leaves an empty line.
    "",
    ...parts,
  ];
  const text = lines.map((line) => line + "\r\n").join("");
  return {
    type: "MMS",
    number,
    name: name ?? "",
    subject: subject || parts.join(""),
    text,
    ...rest,
  };
}

/** Of an address with two digits or more, Android keeps only those: also of one for e-mail. */
function networkPortion(address) {
  const dialable = address.replace(/[^\d+*#]/g, "");
  return dialable.length > 1 ? dialable : address;
}

export function bMessageOf({ folder, type, name, number, text, read }) {
  const tel = `TEL:${networkPortion(number)}`;
  const card = ["BEGIN:VCARD", "VERSION:3.0", `FN:${name}`, `N:${name}`, tel];
  const party = [...card, "END:VCARD"];
  const body = text.replaceAll("END:MSG", "/END:MSG");
  return [
    ...["BEGIN:BMSG", "VERSION:1.0", `STATUS:${read ? "READ" : "UNREAD"}`, `TYPE:${type}`],
    `FOLDER:telecom/msg/${folder}`,
    ...(folder === "inbox" ? [...party, "BEGIN:BENV"] : ["BEGIN:BENV", ...party]),
    ...["BEGIN:BBODY", "CHARSET:UTF-8", `LENGTH:${Buffer.byteLength(body) + 22}`],
    ...["BEGIN:MSG", body, "END:MSG", "END:BBODY", "END:BENV", "END:BMSG", ""],
  ].join("\r\n");
}

/** Android's reading, with its flaws: only CR LF ends a line, and a text's lines are joined bare. */
export function parseBMessage(bytes, violations) {
  const source = bytes.toString();
  const lines = (source.match(/(?:\r(?!\n)[^]|[^\r])+(?:\r\n|$)|\r\n/g) ?? [])
    .map((line) => line.replace(/^\n+|\r\n$/g, ""))
    .filter(Boolean);
  const next = () => (refuseUnless(lines.length, 0xcc), lines.shift());
  const upTo = (word) => {
    const passed = [];
    for (let line; !(line = next()).includes(word);) passed.push(line);
    return passed;
  };
  const valuesOf = (list, key) =>
    list.filter((line) => line.startsWith(key)).map((line) => line.slice(key.length));
  refuseUnless(next() === "BEGIN:BMSG" && next().includes("VERSION"), 0xcc);
  const [type] = valuesOf(upTo("BEGIN:BENV"), "TYPE:");
  // It never reads a recipient's EMAIL, and a text without a number fails.
  const numbers = valuesOf(upTo("BEGIN:BBODY"), "TEL:").filter(Boolean).map(networkPortion);
  const [length] = valuesOf(upTo("BEGIN:MSG"), "LENGTH:");
  refuseUnless(type && numbers.length && /^\d+$/.test(length), 0xcc);
  let text = "";
  for (let line; (line = next()) !== "END:MSG";) text += line;
  if (lines.join() !== "END:BBODY,END:BENV,END:BMSG") violations.push("a text that ends its block");
  // Android does not use the number, but other phones do.
  const block = bytes.lastIndexOf("END:BBODY") - bytes.indexOf("BEGIN:MSG");
  if (+length !== block) violations.push(`a LENGTH of ${length} for ${block} bytes`);
  text = text.replaceAll("/END:MSG", "END:MSG").replace(/^[\0- ]+|[\0- ]+$/g, "");
  refuseUnless(text, 0xcc);
  return { type, numbers, text };
}

function entryOf(message, { number }) {
  const party = message.folder === "inbox" ? "sender" : "recipient";
  const shift = party === "sender" ? 0 : 2;
  const subject = (message.subject ?? message.text).slice(0, number(0x13, 256));
  const fields = [
    // Without line ends and emoji.
    [0, "subject", subject.replace(/[^ -\ud7ff\ue000-\ufffd]/g, "")],
    [1, "datetime", message.time],
    [2 + shift, `${party}_name`, message.name],
    [3 + shift, `${party}_addressing`, networkPortion(message.number)],
    [6, "type", message.type],
    [7, "size", message.text.length],
    [8, "reception_status", "complete"],
    [12, "read", message.read ? "yes" : "no"],
  ]
    .filter(([bit]) => ((number(0x10, 0) || 0xffff) >> bit) & 1)
    .map(([, key, value]) => ` ${key}="${xml(String(value))}"`);
  return `<msg handle="${message.handle}"${fields.join("")} />\r\n`;
}

export class MessageServer extends ObexServer {
  target = p.hex("bb582b40420c11dbb0de0800200c9a66");
  patience = 25_000;
  folders = ["telecom", "telecom/msg", ...BOXES.map((name) => `telecom/msg/${name}`)];
  sizes = { 1: 2, 2: 2, 6: 1, 0x0a: 1, 0x0e: 1, 0x10: 4, 0x13: 1, 0x14: 1, 0x17: 1, 0x18: 1 };

  noFolder = 0xc0;

  get taken() {
    return this.phone.busy;
  }

  turnAway() {
    this.pipe.close();
  }

  get(request) {
    const { type, name, number } = request;
    if (type === "x-obex/folder-listing") return { body: this.#folderListing() };
    refuseUnless(["x-bt/message", "x-bt/MAP-msg-listing"].includes(type), 0xc6);
    refuseUnless(!this.phone.locked, 0xd3);
    if (type === "x-bt/MAP-msg-listing") return this.#listing(request);
    refuseUnless(number(0x0a) !== undefined && number(0x14) === 1, 0xc0);
    return { body: bMessageOf(this.#find(name, 0xc0)) };
  }

  put({ type, name, number, body }) {
    const { phone } = this;
    // Without a body it is a delete, which no handler takes.
    refuseUnless(body, 0xd1);
    if (type === "x-bt/MAP-NotificationRegistration")
      return void phone.after(5, () => phone.subscribe(number(0x0e) === 1));
    refuseUnless(["x-bt/message", "x-bt/messageStatus"].includes(type), 0xc0);
    refuseUnless(!phone.locked, 0xd3);
    if (type === "x-bt/message") return this.#send(name, number(0x14), body);
    const message = this.#find(name, 0xd3);
    refuseUnless(number(0x17) <= 1 && number(0x18) <= 1, 0xcc);
    if (number(0x17)) message.folder = number(0x18) ? "deleted" : "inbox";
    else message.read = !!number(0x18);
  }

  #find(handle, code) {
    const found = this.phone.messages.find(
      (message) =>
        /^[\da-f]+$/i.test(handle) && BigInt("0x" + message.handle) === BigInt("0x" + handle),
    );
    refuseUnless(found, code);
    return found;
  }

  #folderAt(name, code) {
    const path = [...this.path, name].filter(Boolean).join("/");
    refuseUnless(this.folders.includes(path) && !name.includes("/"), code);
    return path.split("/").pop();
  }

  #folderListing() {
    const start = this.path.map((name) => name + "/").join("");
    const children = this.folders
      .filter((path) => path.startsWith(start) && !path.slice(start.length).includes("/"))
      .map((path) => `<folder name="${path.slice(start.length)}" />\r\n`);
    return `${DECLARATION}<folder-listing version="1.0">\r\n${children.join("")}</folder-listing>`;
  }

  #listing(request) {
    const { name, number } = request;
    const folder = this.#folderAt(name, 0xc0);
    const all = this.phone.messages.filter(
      (message) => message.folder === folder && number(6, 0) !== (message.read ? 1 : 2),
    );
    const sized = ({ length }) => [p.packet(0x4c, [0x12, 2, length >> 8, length])];
    if (!number(1, 1024)) return { headers: sized(all) };
    all.sort((a, b) => b.time.localeCompare(a.time));
    const page = all.slice(number(2, 0), number(2, 0) + number(1, 1024));
    const entries = page.map((message) => entryOf(message, request)).join("");
    return {
      // By the profile it is the folder's size. Android gives the page's.
      headers: sized(page),
      // It looks up each entry's names before it sends a byte.
      delay: page.length * this.phone.entryMilliseconds,
      body: `${DECLARATION}<MAP-msg-listing version="1.0">\r\n${entries}</MAP-msg-listing>`,
    };
  }

  #send(name, charset, body) {
    const { phone } = this;
    refuseUnless(charset !== undefined, 0xcc);
    const folder = this.#folderAt(name, 0xcc);
    refuseUnless(folder === "outbox" || folder === "draft", 0xc6);
    const { type, numbers, text } = parseBMessage(body, phone.violations);
    const handle = phone.store({ folder, type, number: numbers.join(), text, read: true });
    const [message] = phone.messages;
    if (folder === "outbox")
      phone.after(100, () =>
        phone.report("SendingSuccess", Object.assign(message, { folder: "sent" })),
      );
    return { headers: [p.name(handle)] };
  }
}
