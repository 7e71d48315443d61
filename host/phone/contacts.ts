// tiny-obex contacts

import fs from "node:fs";
import { dirname } from "node:path";
import { Card, Contact } from "../../src/formats/vcard/card";
import { formatVCard } from "../../src/formats/vcard/writer";
import { demand, Done, ObexError, obexError } from "../../src/io/error";
import { phoneBookCall } from "../../src/phone/connect";
import {
  Call,
  CallList,
  openPhoneBook,
  PhoneBook,
  PullOptions,
} from "../../src/profiles/PhoneBook";
import { Code } from "../../src/protocol/codes";
import { Exit } from "../process/exit";
import { say, sayJson, warn } from "../process/terminal";
import { columns, listOut } from "./output";
import { promised } from "./promised";
import { PhoneFlags, visit } from "./visit";
import { writeWholeFile } from "./wholeFile";

export interface ContactsFlags extends PhoneFlags {
  vcf?: string;
  partial?: boolean;
  favourites?: boolean;
  calls?: CallList;
  number?: string;
  size?: boolean;
  first?: number;
  count?: number;
}

/** A phone's labels may have any sign, and its values some that no vCard can hold. */
function writable({ name, phones, emails }: Card): Card {
  const plain = (text: string): string => text.replace(/(?![\t\r\n])\p{Cc}/gu, " ");
  const contact = ({ value, types }: Contact): Contact => ({
    value: plain(value),
    types: types.map((type) => type.replace(/[^\w \u00a0-\uffff]/g, "-")),
  });
  return { name: plain(name), phones: phones.map(contact), emails: emails.map(contact) };
}

function cardLine({ name, phones, emails }: Card): string {
  return columns(name, ...[...phones, ...emails].map(({ value }) => value));
}

function callLine({ time, kind, number, name }: Call): string {
  return columns(time?.replace("T", " "), kind?.padEnd(8), number || "withheld", name);
}

function pullOptions({ first, count }: ContactsFlags): PullOptions {
  return { first, count, onProblem: ({ message }) => warn(`warning: ${message}`) };
}

function pullCards(
  book: PhoneBook,
  flags: ContactsFlags,
  each: (card: Card) => void,
  done: Done,
): void {
  if (flags.favourites) book.favourites(each, done, pullOptions(flags));
  else book.contacts(each, done, pullOptions(flags));
}

async function saveCards(book: PhoneBook, flags: ContactsFlags, path: string): Promise<void> {
  const cards: Card[] = [];
  try {
    await promised((done) => pullCards(book, flags, (card) => cards.push(card), done));
  } catch (error) {
    const short = error as ObexError;
    if (short.code !== Code.Conflict || !cards.length) throw error;
    if (!flags.partial)
      throw obexError(short.code, `${short.message}. --partial saves those in a new file`);
    warn(`warning: ${short.message}`);
  }
  if (!cards.length)
    throw obexError(Code.NotFound, `There is no contact to save, so ${path} is left alone`);
  writeWholeFile(path, cards.map((card) => formatVCard(writable(card))).join(""));
  if (flags.json) sayJson(cards);
  else warn(`saved ${cards.length} contact${cards.length === 1 ? "" : "s"} in ${path}`);
}

async function lookUp(book: PhoneBook, number: string, json?: boolean): Promise<void> {
  const name = await promised<string | undefined>((done) => book.nameOf(number, done));
  if (json) sayJson({ number, name: name ?? null });
  else if (name !== undefined) say(name);
  if (name !== undefined) return;
  warn(`tiny-obex: No contact has the number ${number}`);
  process.exitCode = Exit.Failed;
}

async function tellSize(book: PhoneBook, { calls, favourites }: ContactsFlags): Promise<void> {
  const list = calls ?? (favourites ? "favourites" : "contacts");
  const size = await promised<number>((done) => book.size(list, done));
  sayJson(size);
  if (!size && list === "contacts")
    warn("warning: without even its owner's card, the phone may not be sharing its contacts");
}

export async function contacts(flags: ContactsFlags): Promise<void> {
  const { vcf, calls, number, json } = flags;
  if (vcf !== undefined) {
    const isFolder = (path: string): boolean =>
      !!fs.statSync(path, { throwIfNoEntry: false })?.isDirectory();
    demand(vcf && !isFolder(vcf) && isFolder(dirname(vcf)), `"${vcf}" cannot be written as a file`);
  }
  if (flags.partial)
    demand(vcf && !fs.existsSync(vcf), "--partial needs --vcf with a file that does not exist yet");
  await visit(flags, { call: phoneBookCall(), open: openPhoneBook }, async (book) => {
    if (number !== undefined) await lookUp(book, number, json);
    else if (flags.size) await tellSize(book, flags);
    else if (vcf) await saveCards(book, flags, vcf);
    else if (calls)
      await listOut(json, callLine, (each, done) =>
        book.calls(calls, each, done, pullOptions(flags)),
      );
    else await listOut(json, cardLine, (each, done) => pullCards(book, flags, each, done));
  });
}
