// The board as the caller.

import { demand, Done, Fault, obexError } from "../io/error";
import { BluetoothHost } from "./BluetoothHost";
import { Connected, Errand } from "./Call";
import { Calls } from "./Calls";
import { Uuid } from "./codes";
import { searchFor, ServiceRecord } from "./sdp/client";

export interface CallOptions {
  /** A 16-bit service class, or a whole UUID as text. Object Push by default. */
  service?: number | string;
  /** The ids of up to four attributes that `choose` needs. */
  attributes?: number[];
  /** Picks one of the peer's records for the service, or none. By default, the first. */
  choose?(records: ServiceRecord[]): ServiceRecord | undefined;
  /** Keeps the link up however long it is silent. */
  stay?: boolean;
}

/** What the library's own callers may add. */
export interface WaryCallOptions extends CallOptions {
  /** Asked when the call is about to begin a pairing that the host allows. */
  mayPair?: (address: string) => boolean;
}

const POLL_MILLISECONDS = 250;
/** For ten seconds the controller may still be starting, or another link ending. */
const POLLS = 40;

export function checkAddress(text: unknown): void {
  // Espruino's regular expressions cannot count.
  const shape = typeof text === "string" && text.replace(/[0-9a-fA-F]/g, "0");
  demand(shape === "00:00:00:00:00:00", "Write a Bluetooth address like 00:1A:7D:DA:71:13");
}

/** Throws for a bad option. */
export function errandOf(options: WaryCallOptions, onAnswer: Connected): Errand {
  const { service = Uuid.ObjectPush, attributes = [], choose } = options;
  const search = searchFor(service, attributes);
  const name = typeof service === "string" ? service : "0x" + service.toString(16).toUpperCase();
  return {
    search,
    pick: (records) => (choose && records.length ? choose(records) : records[0]),
    lacking:
      service === Uuid.ObjectPush
        ? "The peer has no inbox: it offers no Object Push over RFCOMM"
        : `The peer offers no suitable service ${name} over RFCOMM`,
    staying: options.stay,
    mayPair: options.mayPair,
    onAnswer,
  };
}

/** Calls back once the controller is running and `isFree`; or with why it is not. */
export function whenFree(host: BluetoothHost, isFree: () => boolean, done: Done): void {
  const { stack } = host;
  let polls = 0;
  function attempt(): void {
    if (stack.running && isFree()) done();
    else if (++polls <= POLLS) host.after(POLL_MILLISECONDS, attempt);
    else {
      const why = stack.running ? "is busy with another device" : "is not running";
      done(obexError(Fault.Timeout, "The Bluetooth controller " + why));
    }
  }
  attempt();
}

export function placeCall(
  host: BluetoothHost,
  address: string,
  errand: Errand,
  again?: boolean,
): void {
  const { baseband } = host.stack;
  const peer = address.toUpperCase();
  whenFree(
    host,
    () => baseband.isFreeFor(peer),
    (error) => {
      if (error) return errand.onAnswer(error);
      const own: Errand = Object.assign({} as Errand, errand);
      // A link that the peer has made may be just about to end.
      if (baseband.peer && !baseband.caller && !again) {
        own.onAnswer = (failure, transport) =>
          failure && failure.code === Fault.LinkLost
            ? placeCall(host, peer, errand, true)
            : errand.onAnswer(failure, transport);
      }
      if (!baseband.caller) baseband.page(peer, new Calls(host));
      (baseband.caller as Calls).addCall(own);
    },
  );
}

/**
 * Opens a transport to a service of the device at `address`, pairing if need be. Calls to one
 * device share its link, which ends when the last of their transports is closed.
 */
export function connectTo(
  host: BluetoothHost,
  address: string,
  done: Connected,
  options: CallOptions = {},
): void {
  checkAddress(address);
  placeCall(host, address, errandOf(options, done));
}
