// MAP's two documents: the listing of a folder, and the report of an event.

import { ObjectSink } from "../session/IncomingBody";
import { Envelope } from "./bmessage/message";
import { consistsOf, DIGITS, HEX_DIGITS } from "./byteText";
import { ElementReader } from "./ElementReader";
import { unreadable } from "./listing/errors";
import { timeOf } from "./phoneText";

export interface ListedMessage extends Envelope {
  /** What `read` and `mark` take. */
  handle: string;
  /** Of a text message, its start. */
  subject: string;
  /** By the phone's clock: "2026-03-20T10:00:00". */
  time?: string;
  size?: number;
}

export interface MessageEvent {
  /** "NewMessage", "SendingSuccess", "DeliveryFailure", "MessageDeleted", "MemoryFull", … */
  event: string;
  /** These are "" where the event has none. */
  handle: string;
  folder: string;
  oldFolder: string;
  type: string;
}

const LISTING = { title: "message listing", root: "map-msg-listing", child: "msg" };

/** The profile allows 16 digits. Some phones pad them. */
export function isHandle(text: string): boolean {
  return typeof text === "string" && text.length <= 32 && consistsOf(text, HEX_DIGITS);
}

/** Phones are free in a handle's case and leading zeros. */
export function handleKey(handle: string): string {
  let at = 0;
  while (handle.charAt(at) === "0") at++;
  return handle.substr(at).toUpperCase();
}

export function messageListingReader(onMessage: (message: ListedMessage) => void): ObjectSink {
  return new ElementReader(LISTING, (attribute) => {
    const message: ListedMessage = {
      handle: attribute("handle"),
      type: attribute("type"),
      sender: attribute("sender_addressing"),
      senderName: attribute("sender_name"),
      recipient: attribute("recipient_addressing"),
      recipientName: attribute("recipient_name"),
      subject: attribute("subject"),
    };
    if (!isHandle(message.handle))
      throw unreadable(LISTING.title, "has a message without a proper handle");
    const time = timeOf(attribute("datetime"));
    const size = attribute("size");
    const read = attribute("read");
    if (time) message.time = time;
    if (consistsOf(size, DIGITS)) message.size = parseInt(size, 10);
    if (read) message.read = read.toLowerCase() === "yes";
    onMessage(message);
  });
}

export function eventReportReader(onEvent: (event: MessageEvent) => void): ObjectSink {
  return new ElementReader(
    { title: "event report", root: "map-event-report", child: "event" },
    (attribute) =>
      onEvent({
        event: attribute("type"),
        handle: attribute("handle"),
        folder: attribute("folder"),
        oldFolder: attribute("old_folder"),
        type: attribute("msg_type"),
      }),
  );
}
