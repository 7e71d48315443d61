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
  /** Another device, such as a car, has the one session for messages. */
  busy = false;
  /** { name, numbers, emails, photo, starred }, the owner first. */
  contacts = [{ name: "Owner", numbers: [] }];
  /** { kind: "MISSED" | "RECEIVED" | "DIALED", name, number, withheld, time }, the newest first. */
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
  /** How many milliseconds pass between the answer to its CONNECT and its first look at the messages. */
  observerDelay = 0;
  /** How long it takes over each entry of a message listing. */
  entryMilliseconds = 0;
  #events;
  /** It believes that its channel for events is open. A failed write does not teach it otherwise. */
  #dialled = false;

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
    // A handle is a table's mark and a row's number, which SQLite takes as the highest plus one.
    const table = message.type === "MMS" ? "01" : "04";
    const row = this.messages
      .filter(({ handle }) => handle.startsWith(table))
      .reduce((highest, { handle }) => Math.max(highest, parseInt(handle.slice(2), 16)), 0x100);
    const handle = table + (row + 1).toString(16).toUpperCase().padStart(14, "0");
    const usual = { folder: "inbox", type: "SMS_GSM", name: "", time: "20260320T100000" };
    this.messages.unshift({ ...usual, handle, read: false, ...message });
    return this.messages[0].handle;
  }

  /** A message comes in. */
  receive(message) {
    const handle = this.store(message);
    if (this.#events?.observing) this.report("NewMessage", this.messages[0]);
    return handle;
  }

  /** The user deletes a message, which frees its row. */
  erase(handle) {
    const at = this.messages.findIndex((message) => message.handle === handle);
    this.report("MessageDeleted", this.messages.splice(at, 1)[0]);
  }

  /** The first unlock is told as a new message in each folder, with the handle -1. */
  unlock() {
    this.locked = false;
    for (const folder of ["inbox", "sent", "draft", "outbox"])
      this.report("NewMessage", { handle: "F".repeat(16), folder, type: "SMS_GSM" });
  }

  get subscribed() {
    return !!this.#events?.id;
  }

  /** It dials once for each registration, and only if it does not believe that it is connected. */
  subscribe(on) {
    if (!on) {
      this.#dialled = false;
      return this.loseEvents();
    }
    if (this.#dialled) return;
    this.dialBack?.((pipe) => {
      const events = (this.#events = { pipe, waiting: [] });
      const observe = () => (events.observing = true);
      this.#dialled = true;
      pipe.onClose = () => this.#events === events && (this.#events = undefined);
      pipe.onData = p.framer((reply) => {
        if (!events.id) {
          events.id = p.u32(0xcb, p.headerOf(reply, 0xcb, 7).readUInt32BE());
          if (this.observerDelay) this.after(this.observerDelay, observe);
          else observe();
        } else if (reply[0] !== 0x90) this.eventReplies.push(reply[0]);
        events.waiting.shift();
        if (events.waiting.length) pipe.write(events.waiting[0]);
      });
      this.#send(p.connect(0xfffe, p.packet(0x46, NOTIFICATIONS)));
    });
  }

  /** The channel for events fails. With `silently`, the other side is not told either. */
  loseEvents(silently) {
    if (silently) return void (this.#events.observing = false);
    const old = this.#events;
    this.#events = undefined;
    old?.pipe.close();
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
