// A phone's services over Bluetooth Classic, each in one call.

import { BluetoothHost } from "../bluetooth/BluetoothHost";
import { bonds } from "../bluetooth/bonds";
import { CallOptions, connectTo } from "../bluetooth/connectTo";
import { ServiceRecord } from "../bluetooth/sdp/client";
import { obexError } from "../io/error";
import { Mailbox, openMailbox } from "../profiles/Mailbox";
import { openPhoneBook, PhoneBook } from "../profiles/PhoneBook";
import { Answer, PhoneOptions } from "../profiles/PhoneSession";
import { Code } from "../protocol/codes";
import { ObexTransport } from "../session/ObexTransport";

export interface PhoneCallOptions extends PhoneOptions {
  /** By default, that of the device that has paired last. */
  address?: string;
}

const enum Sdp {
  PhoneBookServer = 0x112f,
  MessageServer = 0x1132,
  MessageTypes = 0x0316,
  /** GSM's and CDMA's bits among those. */
  TextMessages = 2 | 4,
}

export function phoneBookCall(): CallOptions {
  return { service: Sdp.PhoneBookServer };
}

/** A phone has one record for its text messages, and one for each mail account. */
export function mailboxCall(): CallOptions {
  const hasTexts = ({ attributes }: ServiceRecord): boolean =>
    !!(attributes[Sdp.MessageTypes]! & Sdp.TextMessages);
  return {
    service: Sdp.MessageServer,
    attributes: [Sdp.MessageTypes],
    choose: (records) => records.filter(hasTexts)[0] || records[0],
  };
}

/** The same options, for a session that has its transport to itself. */
export function owning(options: PhoneOptions): PhoneOptions {
  const own: PhoneOptions = Object.assign({} as PhoneOptions, options);
  own.closeTransport = true;
  return own;
}

function visit<T>(
  host: BluetoothHost,
  call: CallOptions,
  open: (transport: ObexTransport, done: Answer<T>, options: PhoneOptions) => void,
  done: Answer<T>,
  options: PhoneCallOptions,
): void {
  const address = options.address === undefined ? bonds(host)[0] : options.address;
  if (address === undefined) {
    const why = "No phone has paired yet: make the board discoverable, or give an address";
    return host.after(0, () => done(obexError(Code.NotFound, why)));
  }
  connectTo(
    host,
    address,
    (error, transport) => (error ? done(error) : open(transport!, done, owning(options))),
    call,
  );
}

/** Calls a phone and opens its phone book. Closing that hangs up. */
export function connectToPhoneBook(
  host: BluetoothHost,
  done: Answer<PhoneBook>,
  options: PhoneCallOptions = {},
): void {
  visit(host, phoneBookCall(), openPhoneBook, done, options);
}

/** Calls a phone and opens its text messages. Closing the mailbox hangs up. */
export function connectToMailbox(
  host: BluetoothHost,
  done: Answer<Mailbox>,
  options: PhoneCallOptions = {},
): void {
  visit(host, mailboxCall(), openMailbox, done, options);
}
