// tiny-obex messages

import { Envelope, Message } from "../../src/formats/bmessage/message";
import { formatBMessage } from "../../src/formats/bmessage/writer";
import { ListedMessage } from "../../src/formats/messageXml";
import { demand } from "../../src/io/error";
import { mailboxCall } from "../../src/phone/connect";
import { watchMessages } from "../../src/phone/watchMessages";
import { checkHandle, Mailbox, Mark, openMailbox } from "../../src/profiles/Mailbox";
import { say, sayJson, warn } from "../process/terminal";
import { columns, listOut } from "./output";
import { promised } from "./promised";
import { findPhone, withRadio } from "./radio";
import { PhoneFlags, sessionOptions, visit } from "./visit";

export interface MessagesFlags extends PhoneFlags {
  folder?: string;
  folders?: boolean;
  unread?: boolean;
  first?: number;
  count?: number;
  read?: string;
  plain?: boolean;
  send?: string;
  text?: string;
  mark?: string;
  as?: Mark;
  watch?: boolean;
}

/** More than any message without its attachments, and a bound on a peer that never ends. */
const MAX_TEXT = 16 * 1024 * 1024;

function partyOf({ sender, senderName, recipient, recipientName }: Envelope): string {
  const named = (name: string, address: string): string =>
    name && address && name !== address ? `${name} <${address}>` : name || address;
  const to = named(recipientName, recipient);
  return named(senderName, sender) || (to && "to " + to);
}

function listedLine(message: ListedMessage): string {
  const { handle, time, read, subject } = message;
  const state = read === false ? "new" : "   ";
  return columns(
    handle,
    time?.replace("T", " "),
    state,
    partyOf(message),
    subject.replace(/\s+/g, " "),
  );
}

/** The indent keeps a text from passing for the start of another message. */
function show(message: Message, json?: boolean): void {
  if (message.truncated) warn("warning: the text is too long, and has been cut");
  if (json) return sayJson(message);
  say(partyOf(message) + ":");
  if (message.subject) say(`  [${message.subject}]`);
  for (const line of message.text.split(/\r?\n/)) say("  " + line);
}

function watch(flags: MessagesFlags): Promise<void> {
  demand(flags.hci, "--watch needs --hci: a phone reports events on a second channel");
  return withRadio(flags, async (host) => {
    const watching = watchMessages(host, (message) => show(message, flags.json), {
      ...sessionOptions(flags),
      address: await findPhone(host, flags),
      maxText: MAX_TEXT,
      onConnected: () => warn("watching for new messages"),
      onError: ({ message }) => warn(`warning: ${message}`),
    });
    await new Promise((resolve) => process.once("SIGINT", resolve).once("SIGTERM", resolve));
    watching.stop();
  });
}

async function work(box: Mailbox, flags: MessagesFlags): Promise<void> {
  const { json, folder, read, send, mark } = flags;
  if (read !== undefined) {
    const options = { maxText: MAX_TEXT, plain: flags.plain };
    show(await promised<Message>((done) => box.read(read, done, options)), json);
  } else if (send !== undefined) {
    const handle = await promised<string | undefined>((done) => box.send(send, flags.text!, done));
    if (json) sayJson({ handle: handle ?? null });
    else say(columns("in the phone's outbox", handle));
  } else if (mark !== undefined) {
    await promised((done) => box.mark(mark, flags.as!, done));
    if (json) sayJson({ handle: mark, marked: flags.as });
    else say(`marked ${mark} as ${flags.as}`);
  } else if (flags.folders) {
    await listOut<string>(json, String, (each, done) => box.folders(folder ?? "", each, done));
  } else
    await listOut(json, listedLine, (each, done) => box.list(folder ?? "inbox", each, done, flags));
}

export async function messages(flags: MessagesFlags): Promise<void> {
  const { send, text, mark } = flags;
  demand((send === undefined) === (text === undefined), "--send and --text go together");
  demand((mark === undefined) === (flags.as === undefined), "--mark and --as go together");
  demand(!flags.plain || flags.read !== undefined, "--plain goes with --read");
  // Before anyone is asked for consent.
  if (send !== undefined) formatBMessage(send, text!);
  const handle = flags.read ?? mark;
  if (handle !== undefined) checkHandle(handle);
  if (flags.watch) return watch(flags);
  await visit(flags, { call: mailboxCall(), open: openMailbox }, (box) => work(box, flags));
}
