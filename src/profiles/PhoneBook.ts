// The client's side of the Phone Book Access Profile.

import { trimBytes } from "../formats/byteText";
import { ElementReader } from "../formats/ElementReader";
import { callerNumber, timeOf } from "../formats/phoneText";
import { Card, VCardProblem } from "../formats/vcard/card";
import { shownName } from "../formats/vcard/values";
import { VCardOptions, VCardReader } from "../formats/vcard/VCardReader";
import { demand, Done, Fault, ObexError, obexError } from "../io/error";
import { Code } from "../protocol/codes";
import { fromByteString, toUtf8 } from "../protocol/text";
import { ObjectSink } from "../session/IncomingBody";
import { ObexTransport } from "../session/ObexTransport";
import {
  Answer,
  blame,
  checkRange,
  MOST_ENTRIES,
  newParameters,
  noBody,
  numberIn,
  PhoneOptions,
  PhoneSession,
  Range,
  requestOf,
} from "./PhoneSession";

export type CallList = "missed" | "incoming" | "outgoing" | "all";

export interface Call {
  /** "" if the caller is no contact. */
  name: string;
  /** "" if it was withheld. */
  number: string;
  /** Absent only in the list of all calls, if the phone does not say. */
  kind?: "missed" | "incoming" | "outgoing";
  /** By the phone's clock: "2026-03-20T10:00:00". */
  time?: string;
}

export interface PullOptions extends Range {
  /** Hears of each line that is passed over. Without it, the first such line is `done`'s error. */
  onProblem?(problem: VCardProblem): void;
}

const TARGET = "\x79\x61\x35\xf0\xf0\xc5\x11\xd8\x09\x66\x08\x00\x20\x0c\x9a\x66";
const PULL = "x-bt/phonebook";
const BOOKS = ["contacts", "missed", "incoming", "outgoing", "all", "favourites"];
const CALL_LISTS = BOOKS.slice(1, 5);
const FILES = ["pb", "mch", "ich", "och", "cch", "fav"];
/** What a vCard calls the first three call lists. */
const CALL_TYPES = ["MISSED", "RECEIVED", "DIALED"];
/** Android gives no more calls in one pull. */
const PAGE = 50;
const MOST_NUMBER_BYTES = 64;

const enum Tag {
  SearchText = 2,
  SearchField,
  MostEntries,
  FirstEntry,
  Properties,
  Format,
  BookSize,
}

const enum Wanted {
  /** VERSION, FN, N, TEL and EMAIL. With no choice, a phone sends photos too. */
  OfContact = 0x187,
  /** The first four of those, and the time. */
  OfCall = 0x10000087,
  ByNumber = 1,
  Version3 = 1,
}

function fileOf(book: string): string {
  demand(BOOKS.indexOf(book) >= 0, "A book is one of " + BOOKS.join(", "));
  return `telecom/${FILES[BOOKS.indexOf(book)]}.vcf`;
}

function ofBook(error: ObexError | undefined, book: string): ObexError | undefined {
  return blame(error, [Code.NotFound], `The phone does not offer the list "${book}"`);
}

/** A phone that shares its contacts gives at least its owner's card. */
function notShared(): ObexError {
  return obexError(
    Code.Forbidden,
    "The phone gave an empty book: turn on the sharing of contacts, on this device's page in its Bluetooth settings",
  );
}

function shortBook(got: number, announced: number): ObexError {
  const cause = got
    ? "the list may have changed meanwhile, or have entries that the phone cannot export"
    : "the sharing of contacts may be off, on this device's page in its Bluetooth settings";
  return obexError(
    got ? Code.Conflict : Code.Forbidden,
    `The phone gave ${got} of the ${announced} entries that it announced: ${cause}`,
  );
}

/** Unlike a file, a page may have no card; and its problems must not stop the pages behind it. */
function pageSink(reader: VCardReader, onTrouble: (error: ObexError) => void): ObjectSink {
  let blank = true;
  return {
    write(body) {
      for (let at = body.start; blank && at < body.end; at++) blank = body.bytes[at] <= 32;
      reader.write(body);
    },
    commit(done) {
      try {
        if (!blank) reader.finish();
      } catch (error) {
        if (!(error && (error as VCardProblem).line)) throw error;
        onTrouble(error as ObexError);
      }
      done();
    },
  };
}

/** A phone's contacts and calls. `openPhoneBook` makes one. */
export class PhoneBook {
  /** @internal */
  constructor(private readonly session: PhoneSession) {}

  /** How many entries a book has. */
  size(book: "contacts" | "favourites" | CallList, done: Answer<number>): void {
    this.measure(book, (error, size) => {
      if (error || size !== undefined) done(error, size);
      else done(obexError(Fault.Protocol, "The phone did not tell the size"));
    });
  }

  /** Reports each contact, without photos. A phone's first is its owner's. */
  contacts(onCard: (card: Card) => void, done: Done, options: PullOptions = {}): void {
    this.pull("contacts", { onProblem: options.onProblem }, onCard, done, options);
  }

  /** Reports each contact that is marked as a favourite. */
  favourites(onCard: (card: Card) => void, done: Done, options: PullOptions = {}): void {
    this.pull("favourites", { onProblem: options.onProblem }, onCard, done, options);
  }

  /** Reports each call of a list, the newest first. */
  calls(list: CallList, onCall: (call: Call) => void, done: Done, options: PullOptions = {}): void {
    demand(CALL_LISTS.indexOf(list) >= 0, "A call list is one of " + CALL_LISTS.join(", "));
    let time: string | undefined;
    let kind: string | undefined;
    const reading: VCardOptions = {
      onProblem: options.onProblem,
      onOther(name, types, start) {
        if (name !== "X-IRMC-CALL-DATETIME") return;
        const known = CALL_TYPES.indexOf((types[0] || "").toUpperCase());
        if (known >= 0) kind = CALL_LISTS[known];
        time = timeOf(trimBytes(start));
      },
    };
    const onCard = ({ name, phones }: Card): void => {
      const given = phones.length ? phones[0].value : "";
      // Some phones repeat the number where there is no name.
      const call: Call = { name: name === given ? "" : name, number: callerNumber(given) };
      if (kind || list !== "all") call.kind = (kind || list) as Call["kind"];
      if (time) call.time = time;
      time = kind = undefined;
      onCall(call);
    };
    this.pull(list, reading, onCard, done, options);
  }

  /** Has the phone look a number up. The name is undefined if no contact has it. */
  nameOf(number: string, done: Answer<string>): void {
    const bytes = typeof number === "string" ? toUtf8(number) : "";
    demand(bytes && bytes.length <= MOST_NUMBER_BYTES, "A number is text of 1 to 64 bytes");
    const parameters = newParameters()
      .setBytes(Tag.SearchText, fromByteString(bytes))
      .setNumber(Tag.SearchField, 1, Wanted.ByNumber)
      .setNumber(Tag.MostEntries, 2, 1);
    let name: string | undefined;
    const reader = new ElementReader(
      { title: "contact listing", root: "vcard-listing", child: "card" },
      (attribute) => (name = name || shownName(attribute("name"))),
    );
    const request = requestOf("x-bt/vcard-listing", "pb", parameters);
    this.session.fetch(
      ["telecom"],
      request,
      () => reader,
      (error) => {
        if (error && error.code !== Code.NotFound) done(error);
        else if (name !== undefined) done(undefined, name);
        // In a book that is kept from us, nobody has any number.
        else this.measure("contacts", (_error, size) => done(size === 0 ? notShared() : undefined));
      },
    );
  }

  /** Disconnects, after the requests that are waiting. */
  close(done?: () => void): void {
    this.session.finishUp(done);
  }

  private measure(book: string, done: Answer<number>): void {
    const request = requestOf(PULL, fileOf(book), newParameters().setNumber(Tag.MostEntries, 2, 0));
    this.session.fetch([], request, noBody, (error, reply) =>
      done(ofBook(error, book), error ? undefined : numberIn(reply, Tag.BookSize)),
    );
  }

  private pull(
    book: string,
    reading: VCardOptions,
    onCard: (card: Card) => void,
    done: Done,
    range: Range,
  ): void {
    checkRange(range);
    const file = fileOf(book);
    const first = range.first || 0;
    let next = first;
    let got = 0;
    let end = range.count === undefined ? MOST_ENTRIES : Math.min(next + range.count, MOST_ENTRIES);
    let size: number | undefined;
    let trouble: ObexError | undefined;

    const verdict = (): ObexError | undefined => {
      const blank = size === undefined ? !got && !first && end > 0 : !size;
      if (blank && book === "contacts") return notShared();
      return size !== undefined && got < end - first ? shortBook(got, end - first) : trouble;
    };

    const turnPage = (): void => {
      const asked = Math.min(end - next, PAGE);
      if (asked <= 0) return done(verdict());
      const parameters = newParameters()
        .setNumber(
          Tag.Properties,
          8,
          CALL_LISTS.indexOf(book) < 0 ? Wanted.OfContact : Wanted.OfCall,
        )
        .setNumber(Tag.Format, 1, Wanted.Version3)
        .setNumber(Tag.MostEntries, 2, asked)
        .setNumber(Tag.FirstEntry, 2, next);
      let cards = 0;
      const reader = new VCardReader((card) => {
        if (next + cards++ >= end) return;
        got++;
        onCard(card);
      }, reading);
      const sink = pageSink(reader, (problem) => (trouble = trouble || problem));
      this.session.fetch(
        [],
        requestOf(PULL, file, parameters),
        () => sink,
        (error) => {
          if (error) return done(ofBook(error, book));
          // A phone may leave a card out, so a short page is the last only if nothing else tells.
          // A long one comes from a peer that knows no pages, and has sent all.
          next = cards > asked || (cards < asked && size === undefined) ? end : next + asked;
          turnPage();
        },
      );
    };

    this.measure(book, (error, announced) => {
      if (error) return done(error);
      size = announced;
      if (size !== undefined) end = Math.min(end, size);
      turnPage();
    });
  }
}

/** Connects to the phone book at the other end of a transport, and waits for its user's consent. */
export function openPhoneBook(
  transport: ObexTransport,
  done: Answer<PhoneBook>,
  options?: PhoneOptions,
): void {
  const session = new PhoneSession(transport, "contacts", options);
  session.greet(TARGET, (error) => done(error, error ? undefined : new PhoneBook(session)));
}
