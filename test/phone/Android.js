// A model of Android's phone book and message servers, on any byte pipe and with none of the
// library's code. Its rules follow packages/modules/Bluetooth of LineageOS 21 and 22.

import * as p from "../support/packets.js";
import { MessageServer } from "./MessageServer.js";
import { PhoneBookServer } from "./PhoneBookServer.js";

const NOTIFICATIONS = p.hex("bb582b41420c11dbb0de0800200c9a66");

/** Made-up contacts, with numbers from a range that is kept for fiction. */
export const madeUpContacts = (count) =>
  Array.from({ length: count }, (_, index) => ({
    name: `Contact ${index}`,
    numbers: [`+447700900${String(index).padStart(3, "0")}`],
  }));

export class Android {
  /** What the user does when asked: "allows", "declines" or "ignores". */
  user = "allows";
  /** How many milliseconds the user takes. */
  thinks = 0;
  /** After a restart, until the first unlock. */
  locked = false;
  /** { name, numbers, emails, photo }, the owner first. */
  contacts = [{ name: "Owner", numbers: [] }];
  /** { kind: "MISSED" | "RECEIVED" | "DIALED", name, number, time }, the newest first. */
  calls = [];
  /** { handle, folder, type, name, number, text, time, read }, the newest first. */
  messages = [];
  /** What clients have done that a phone would take amiss. */
  violations = [];
  /** Each request, as { type, name, tags }. */
  requests = [];
  /** Opens a pipe to the client's notification server, and calls back with it. */
  dialBack;
  /** The response codes to its event reports. */
  eventReplies = [];
  #handles = 0x100;
  #events;

  constructor(after, traits) {
    Object.assign(this, { after }, traits);
  }

  /** @param pipe has `write(bytes)` and `close()`, and gets `onData` and `onClose` */
  servePhoneBook(pipe) {
    return new PhoneBookServer(this, pipe);
  }

  serveMessages(pipe) {
    return new MessageServer(this, pipe);
  }

  /** Stores a message, and returns its handle. */
  store(message) {
    const handle = "04" + (++this.#handles).toString(16).toUpperCase().padStart(14, "0");
    const usual = { folder: "inbox", type: "SMS_GSM", name: "", time: "20260320T100000" };
    this.messages.unshift({ ...usual, handle, read: false, ...message });
    return handle;
  }

  /** A message comes in. */
  receive(message) {
    const handle = this.store(message);
    this.report("NewMessage", this.messages[0]);
    return handle;
  }

  get subscribed() {
    return !!this.#events?.id;
  }

  subscribe(on) {
    const old = this.#events;
    if (!on) this.#events = undefined;
    if (!on) return old?.pipe.close();
    if (old) return;
    this.dialBack?.((pipe) => {
      const events = (this.#events = { pipe, waiting: [] });
      pipe.onClose = () => this.#events === events && (this.#events = undefined);
      pipe.onData = p.framer((reply) => {
        if (!events.id) events.id = p.u32(0xcb, p.headerOf(reply, 0xcb, 7).readUInt32BE());
        else if (reply[0] !== 0x90) this.eventReplies.push(reply[0]);
        events.waiting.shift();
        if (events.waiting.length) pipe.write(events.waiting[0]);
      });
      this.#send(p.connect(0xfffe, p.packet(0x46, NOTIFICATIONS)));
    });
  }

  report(type, { handle, folder, type: kind }) {
    this.sendReport(
      `<?xml version='1.0' encoding='UTF-8' standalone='yes' ?>\r\n<MAP-event-report version="1.0">` +
        `<event type="${type}" handle="${handle}" folder="telecom/msg/${folder}" msg_type="${kind}" />` +
        `</MAP-event-report>`,
    );
  }

  /** With neither Name nor Length, and with an empty last packet. */
  sendReport(text) {
    if (!this.subscribed) return;
    const head = [this.#events.id, p.type("x-bt/MAP-event-report"), p.packet(0x4c, [0x0f, 1, 0])];
    this.#send(p.packet(0x02, ...head, p.body(text)));
    this.#send(p.packet(0x82, p.endOfBody()));
  }

  #send(packet) {
    if (this.#events.waiting.push(packet) === 1) this.#events.pipe.write(packet);
  }
}
