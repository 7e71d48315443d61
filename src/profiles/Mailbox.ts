// The client's side of the Message Access Profile.

import { BMessageReader, ReadOptions } from "../formats/bmessage/BMessageReader";
import { Message } from "../formats/bmessage/message";
import { formatBMessage } from "../formats/bmessage/writer";
import { ElementReader } from "../formats/ElementReader";
import { isHandle, ListedMessage, messageListingReader } from "../formats/messageXml";
import { streamOfText } from "../formats/TextStream";
import { demand, Done } from "../io/error";
import { Header } from "../protocol/codes";
import { ClientSession, Finished, Request } from "../session/ClientSession";
import { ObexTransport } from "../session/ObexTransport";
import {
  Answer,
  checkRange,
  MOST_ENTRIES,
  newParameters,
  PhoneOptions,
  PhoneSession,
  Range,
  requestOf,
} from "./PhoneSession";

export type Mark = "read" | "unread" | "deleted" | "undeleted";

export interface ListOptions extends Range {
  /** Leaves out what has been read. */
  unread?: boolean;
}

const TARGET = "\xbb\x58\x2b\x40\x42\x0c\x11\xdb\xb0\xde\x08\x00\x20\x0c\x9a\x66";
const MESSAGE = "x-bt/message";
/** Each pair is one indicator's no and yes. */
const MARKS = ["unread", "read", "undeleted", "deleted"];
/** The body of a PUT that has nothing to say. Without one, it would be a delete. */
const FILLER = "0";

const enum Tag {
  MostEntries = 1,
  FirstEntry,
  ReadState = 6,
  Attachments = 0x0a,
  Notifications = 0x0e,
  Fields = 0x10,
  SubjectLength = 0x13,
  Charset,
  Indicator = 0x17,
  IndicatorValue,
}

const enum Wanted {
  /** Subject, time, both parties' names and addresses, type, size, and whether it has been read. */
  Fields = 0x10ff,
  SubjectLength = 160,
  Unread = 1,
  Utf8 = 1,
}

/** The steps from the root to a folder such as "inbox" or "inbox/work". */
function pathTo(folder: string): string[] {
  const steps = typeof folder === "string" && (folder ? folder.split("/") : []);
  demand(
    steps && steps.every((step) => !!step && step !== ".." && step !== "."),
    'Name a folder like "inbox"',
  );
  return ["telecom", "msg"].concat(steps);
}

export function checkHandle(handle: string): void {
  demand(isHandle(handle), "A message's handle is hex digits, as a listing gives them");
}

/** A phone's messages. `openMailbox` makes one. */
export class Mailbox {
  /** @internal */
  constructor(private readonly session: PhoneSession) {}

  /** Reports each folder in a folder. "" is the one that holds "inbox". */
  folders(parent: string, onName: (name: string) => void, done: Done): void {
    const parameters = newParameters().setNumber(Tag.MostEntries, 2, MOST_ENTRIES);
    const reader = new ElementReader(
      { title: "folder listing", root: "folder-listing", child: "folder" },
      (attribute) => onName(attribute("name")),
    );
    this.session.fetch(
      pathTo(parent),
      requestOf("x-obex/folder-listing", undefined, parameters),
      () => reader,
      (error) => done(error),
    );
  }

  /** Reports each message in a folder, the newest first. */
  list(
    folder: string,
    onMessage: (message: ListedMessage) => void,
    done: Done,
    options: ListOptions = {},
  ): void {
    checkRange(options);
    const { first = 0, count = MOST_ENTRIES } = options;
    const path = pathTo(folder);
    const name = folder ? path.pop() : "";
    const parameters = newParameters()
      .setNumber(Tag.MostEntries, 2, count)
      .setNumber(Tag.FirstEntry, 2, first)
      .setNumber(Tag.SubjectLength, 1, Wanted.SubjectLength)
      .setNumber(Tag.Fields, 4, Wanted.Fields);
    if (options.unread) parameters.setNumber(Tag.ReadState, 1, Wanted.Unread);
    this.session.fetch(
      path,
      requestOf("x-bt/MAP-msg-listing", name, parameters),
      () => messageListingReader(onMessage),
      (error) => done(error),
    );
  }

  /** Fetches a message without its attachments. That does not mark it as read. */
  read(handle: string, done: Answer<Message>, options: ReadOptions = {}): void {
    checkHandle(handle);
    const parameters = newParameters()
      .setNumber(Tag.Attachments, 1, 0)
      .setNumber(Tag.Charset, 1, Wanted.Utf8);
    const reader = new BMessageReader(options);
    this.session.fetch(
      pathTo(""),
      requestOf(MESSAGE, handle, parameters),
      () => reader,
      (error) => done(error, error ? undefined : reader.message),
    );
  }

  /** Puts a text message into the phone's outbox, and gives its handle. Events tell what became of it. */
  send(number: string, text: string, done: Answer<string>): void {
    const parameters = newParameters().setNumber(Tag.Charset, 1, Wanted.Utf8);
    const request = requestOf(MESSAGE, "outbox", parameters);
    this.put(request, formatBMessage(number, text), (error, reply) =>
      done(error, (!error && (reply.getHeader(Header.Name) as string)) || undefined),
    );
  }

  mark(handle: string, mark: Mark, done: Done): void {
    const index = MARKS.indexOf(mark);
    checkHandle(handle);
    demand(index >= 0, "A mark is one of " + MARKS.join(", "));
    const parameters = newParameters()
      .setNumber(Tag.Indicator, 1, index >> 1)
      .setNumber(Tag.IndicatorValue, 1, index & 1);
    this.put(requestOf("x-bt/messageStatus", handle, parameters), FILLER, (error) => done(error));
  }

  /** Asks the phone to connect to a `messageEventService` and report events, or to stop. */
  subscribe(on: boolean, done: Done): void {
    const parameters = newParameters().setNumber(Tag.Notifications, 1, on ? 1 : 0);
    const request = requestOf("x-bt/MAP-NotificationRegistration", undefined, parameters);
    this.put(request, FILLER, (error) => done(error));
  }

  /** Disconnects, after the requests that are waiting. */
  close(done?: () => void): void {
    this.session.finishUp(done);
  }

  private put(request: Request, text: string, finished: Finished): void {
    const begin = (client: ClientSession, done: Finished): void => {
      const body = streamOfText(text);
      request.length = body.available();
      client.put(request, body, done);
    };
    this.session.enqueue(pathTo(""), begin, finished);
  }
}

/** Connects to the messages at the other end of a transport, and waits for the user's consent. */
export function openMailbox(
  transport: ObexTransport,
  done: Answer<Mailbox>,
  options?: PhoneOptions,
): void {
  const session = new PhoneSession(transport, "messages", options);
  session.greet(TARGET, (error) => done(error, error ? undefined : new Mailbox(session)));
}
