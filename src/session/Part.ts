// What an optional part of the protocol may do. docs/development.md shows how to write one.

import { ObexError } from "../io/error";
import { HeaderSet } from "../protocol/HeaderSet";
import { PacketWriter } from "../protocol/PacketWriter";
import { IncomingBody, ObjectSink } from "./IncomingBody";
import { Work } from "./ObexService";
import { ObexTransport } from "./ObexTransport";
import { ObjectInfo } from "../protocol/ObjectInfo";
import { Operation } from "./Operation";
import { Fill, OutgoingBody } from "./OutgoingBody";
import { PacketLink } from "./PacketLink";
import { ServerConnection } from "./ServerConnection";
import { Client, Server } from "./states";

/** Packets come in through the layers in this order, and go out in the reverse. */
export const enum Layer {
  Checks,
  Line,
  Password,
  Pace,
  Objects,
}

/** What a part says of a packet. Any number above 0 means "ask again in so many milliseconds". */
export const enum Verdict {
  Pass = 0,
  /** An incoming packet is now the part's to deal with. The session does not send an outgoing one. */
  Stop = -1,
  NextTurn = 1,
}

/** Stands between the bodies and their packets: the session calls these in place of the bodies' own. */
export interface BodyFilter {
  fill(writer: PacketWriter, overdue?: boolean): Fill;
  take(packet: Uint8Array, start: number, end: number): boolean;
}

/** A part, as one session sees it. `tries` counts how often it has put this packet off. */
export interface Hooks {
  readonly layer: Layer;
  /** Only one part of a session may have this. */
  readonly filter?: BodyFilter;
  /** On a slow processor, during a checked connection: `count` bytes of a packet have come. */
  onGrowth?(count: number): void;
  /** The link holds a packet. */
  onArrival?(tries: number): Verdict;
  /** The most bytes that `onDeparture` would add to a packet that began now. */
  spare?(): number;
  /** The link's writer has a packet, to which headers may be added. It must not throw. */
  onDeparture?(tries: number): Verdict;
  /** Input was thrown away, or the link has gone. Returns true if the session need not know. */
  onTrouble?(code: number): boolean | void;
  /** A tick of the clock. Returns true to keep it running. */
  onQuiet?(milliseconds: number): boolean | void;
  /** A step before a client's request begins. It may add headers, and take several turns. */
  beforeRequest?(): Verdict;
  /** A step before a body begins to leave. After `Verdict.Stop`, the part has called `reopen`. */
  beforeBody?(): Verdict;
  /** An incoming object is about to get its sink. A server's part may supply one that it kept. */
  onObject?(object: ObjectInfo): ObjectSink | undefined;
  /** A server's PUT was cut short through no fault of its own. Returns true to keep its sink. */
  keeps?(body: IncomingBody): boolean | void;
}

/** A transport whose driver has a flaw brings its own part, which every session on it takes. */
export interface GuardedTransport extends ObexTransport {
  guard?(link: PacketLink): Hooks;
}

/** What a part may see and do in a session of either role. @closed */
export interface Host {
  readonly link: PacketLink;
  readonly incoming?: IncomingBody;
  readonly outgoing?: OutgoingBody;
  /** Sends the operation's next packet without waiting to be asked. */
  proceed(): void;
  /** Calls back once, when the packet that is departing has been written. */
  afterSending(callback: () => void): void;
}

/** @closed */
export interface ServerHost extends Host {
  readonly state: Server;
  /** The current operation's opcode without its final bit, or -1. */
  readonly operation: number;
  readonly request?: ObjectInfo;
  readonly work?: Work;
  readonly connection: ServerConnection;
  readonly timeout: number;
  /** Answers the held packet with this code alone. After Continue, `work` waits for the next. */
  answer(code: number): void;
  /** Says whether this peer may only read. */
  restrict(readOnly: boolean | undefined): void;
  /** Opens a GET's source afresh. */
  reopen(): void;
  /** Runs code whose failure the peer cannot be told of. */
  shielded(action: () => void): void;
}

/** @closed */
export interface ClientHost extends Host {
  readonly state: Client;
  readonly current?: Operation;
  /** All the headers that the server has sent in this operation. */
  readonly reply: HeaderSet;
  /** Adds a header to a request that is still opening, ahead of its Name. */
  addHeader(id: number, value: number): void;
  /** Sends the writer's packet in answer to the held one. */
  sendAgain(): void;
  /** The held reply as an error. */
  refusal(): ObexError;
  /** Has the operation end with this error. ABORT goes out as soon as it is our turn. */
  giveUp(error: ObexError): void;
  /** Ends the operation now. With `adrift`, the session must connect again. */
  conclude(error: ObexError, adrift?: boolean): void;
}
