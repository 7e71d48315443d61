// tiny-obex contacts

import fs from "node:fs";
import { dirname } from "node:path";
import { Card, Contact } from "../../src/formats/vcard/card";
import { formatVCard } from "../../src/formats/vcard/writer";
import { demand } from "../../src/io/error";
import { phoneBookCall } from "../../src/phone/connect";
import {
  Call,
  CallList,
  openPhoneBook,
  PhoneBook,
  PullOptions,
} from "../../src/profiles/PhoneBook";
import { Exit } from "../process/exit";
import { say, sayJson, warn } from "../process/terminal";
import { columns, listOut } from "./output";
import { promised } from "./promised";
import { PhoneFlags, visit } from "./visit";
import { writeWholeFile } from "./wholeFile";

export interface ContactsFlags extends PhoneFlags {
  vcf?: string;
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

async function saveCards(book: PhoneBook, flags: ContactsFlags, path: string): Promise<void> {
  const cards: Card[] = [];
  await promised((done) => book.contacts((card) => cards.push(card), done, pullOptions(flags)));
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

export async function contacts(flags: ContactsFlags): Promise<void> {
  const { vcf, calls, number, json } = flags;
  if (vcf !== undefined) {
    const isFolder = (path: string): boolean =>
      !!fs.statSync(path, { throwIfNoEntry: false })?.isDirectory();
    demand(vcf && !isFolder(vcf) && isFolder(dirname(vcf)), `"${vcf}" cannot be written as a file`);
  }
  await visit(flags, { call: phoneBookCall(), open: openPhoneBook }, async (book) => {
    const options = pullOptions(flags);
    if (number !== undefined) await lookUp(book, number, json);
    else if (flags.size)
      sayJson(await promised<number>((done) => book.size(calls ?? "contacts", done)));
    else if (vcf) await saveCards(book, flags, vcf);
    else if (calls)
      await listOut(json, callLine, (each, done) => book.calls(calls, each, done, options));
    else await listOut(json, cardLine, (each, done) => book.contacts(each, done, options));
  });
}
