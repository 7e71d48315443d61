// The client's side of the Message Access Profile.

import { isEmail } from "../formats/bmessage/address";
import { BMessageReader, ReadOptions } from "../formats/bmessage/BMessageReader";
import { Message } from "../formats/bmessage/message";
import { formatBMessage } from "../formats/bmessage/writer";
import { ElementReader } from "../formats/ElementReader";
import { isHandle, ListedMessage, messageListingReader } from "../formats/messageXml";
import { streamOfText } from "../formats/TextStream";
import { demand, Done, ObexError } from "../io/error";
import { AppParameters } from "../protocol/AppParameters";
import { Code, Header } from "../protocol/codes";
import { ClientSession, Finished, Request } from "../session/ClientSession";
import { ObexTransport } from "../session/ObexTransport";
import { MessagePages } from "./MessagePages";
import {
  Answer,
  blame,
  checkRange,
  LOCKED,
  MOST_ENTRIES,
  newParameters,
  numberIn,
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
const LISTING = "x-bt/MAP-msg-listing";
/** Each pair is one indicator's no and yes. */
const MARKS = ["unread", "read", "undeleted", "deleted"];
/** The body of a PUT that has nothing to say. Without one, it would be a delete. */
const FILLER = "0";
/** For what does not exist, Android says Bad Request. */
const MISSING = [Code.BadRequest, Code.NotFound];

const enum Tag {
  MostEntries = 1,
  FirstEntry,
  ReadState = 6,
  Attachments = 0x0a,
  Notifications = 0x0e,
  Fields = 0x10,
  ListingSize = 0x12,
  SubjectLength,
  Charset,
  Indicator = 0x17,
  IndicatorValue,
}

const enum Wanted {
  /** Subject, time, both parties' names and addresses, type, size, and whether it has been read. */
  Fields = 0x10ff,
  SubjectLength = 160,
  /** Subject, time, the sender's address, type, size, and whether it has been read. */
  BriefFields = 0x10cb,
  BriefSubjectLength = 24,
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

function ofFolder(error: ObexError | undefined, folder: string): ObexError | undefined {
  return blame(error, MISSING, `The phone has no folder "${folder}", or does not list it`);
}

function noMessage(handle: string): string {
  return `The phone has no message ${handle}, which may have been deleted`;
}

function pageParameters(first: number, count: number, brief: boolean): AppParameters {
  return newParameters()
    .setNumber(Tag.MostEntries, 2, count)
    .setNumber(Tag.FirstEntry, 2, first)
    .setNumber(Tag.SubjectLength, 1, brief ? Wanted.BriefSubjectLength : Wanted.SubjectLength)
    .setNumber(Tag.Fields, 4, brief ? Wanted.BriefFields : Wanted.Fields);
}

export function checkHandle(handle: string): void {
  demand(isHandle(handle), "A message's handle is hex digits, as a listing gives them");
}

/** One page of the inbox, with just enough of each message to know it again. */
export function glanceAtInbox(
  session: PhoneSession,
  first: number,
  count: number,
  onMessage: (message: ListedMessage) => void,
  done: Done,
): void {
  session.fetch(
    pathTo(""),
    requestOf(LISTING, "inbox", pageParameters(first, count, true)),
    () => messageListingReader(onMessage),
    (error) => done(ofFolder(error, "inbox")),
  );
}

/** A phone's messages. `openMailbox` makes one. */
export class Mailbox {
  /** @internal */ readonly session: PhoneSession;

  /** @internal */
  constructor(session: PhoneSession) {
    this.session = session;
  }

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
      (error) => done(ofFolder(error, parent)),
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
    const name = folder ? path.pop()! : "";
    const pages = new MessagePages(first, count);
    // All pages are one task: a mark that `onMessage` asks for would move the entries between them.
    const askForPage = (client: ClientSession, finished: Finished): void => {
      const parameters = pageParameters(pages.offset, pages.asked, false);
      if (options.unread) parameters.setNumber(Tag.ReadState, 1, Wanted.Unread);
      client.get(
        requestOf(LISTING, name, parameters),
        () => messageListingReader((message) => pages.admitEntry(message) && onMessage(message)),
        (error, reply) => {
          if (!error && pages.turnPage(numberIn(reply, Tag.ListingSize)))
            askForPage(client, finished);
          else finished(error, reply);
        },
      );
    };
    this.session.enqueue(path, askForPage, (error) =>
      done(ofFolder(error, folder) || pages.shortfall),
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
      (error) => done(blame(error, MISSING, noMessage(handle)), error ? undefined : reader.message),
    );
  }

  /** Puts a text message into the phone's outbox, and gives its handle. Events tell what became of it. */
  send(address: string, text: string, done: Answer<string>): void {
    const parameters = newParameters().setNumber(Tag.Charset, 1, Wanted.Utf8);
    const request = requestOf(MESSAGE, "outbox", parameters);
    this.put(request, formatBMessage(address, text), (error, reply) => {
      if (!error) return done(undefined, (reply.getHeader(Header.Name) as string) || undefined);
      const refused = "The phone did not take the message: ";
      const why = isEmail(address)
        ? "Android sends texts only to numbers"
        : "the number or the text may not suit it";
      const unfit = blame(error, [Code.PreconditionFailed, Code.NotAcceptable], refused + why);
      done(blame(unfit, [Code.Unavailable], `${refused}${LOCKED}, or be unable to store it`));
    });
  }

  mark(handle: string, mark: Mark, done: Done): void {
    const index = MARKS.indexOf(mark);
    checkHandle(handle);
    demand(index >= 0, "A mark is one of " + MARKS.join(", "));
    const parameters = newParameters()
      .setNumber(Tag.Indicator, 1, index >> 1)
      .setNumber(Tag.IndicatorValue, 1, index & 1);
    this.put(requestOf("x-bt/messageStatus", handle, parameters), FILLER, (error) => {
      const gone = blame(error, [Code.NotFound], noMessage(handle));
      done(blame(gone, [Code.Unavailable], `${noMessage(handle)}; or ${LOCKED}`));
    });
  }

  /** Asks the phone to connect to a `messageEventService` and report events, or to stop. */
  subscribe(on: boolean, done: Done): void {
    const parameters = newParameters().setNumber(Tag.Notifications, 1, on ? 1 : 0);
    const request = requestOf("x-bt/MAP-NotificationRegistration", undefined, parameters);
    const notReady = "The phone cannot send events yet: it may still be looking for their server";
    this.put(request, FILLER, (error) => done(blame(error, [Code.Unavailable], notReady)));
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
