import { ObexError } from "../io/error";
import { ObjectSink } from "./IncomingBody";
import { ObjectInfo } from "../protocol/ObjectInfo";
import { OutgoingBody } from "./OutgoingBody";

/**
 * What a server does with requests. A handler refuses by throwing an ObexError with a
 * response code; any other exception is an internal error. A missing one is "not implemented".
 * If one that gives nothing returns a promise, the reply waits for that.
 */
export interface ObexService {
  /** The Target that selects this service, as a byte string. The inbox has none. */
  readonly target?: string;
  /** True if it may have started up in the middle of a PUT, whose rest may still arrive. */
  readonly interrupted?: boolean;
  /** The current folder, if the service has any. */
  folder?: string;
  /** What a PUT's Name means here. `accept` and `onPut` get this in its place. */
  takeName?(name: string): string;
  /** For long preparations: asked once in each turn before `onPut` or `onGet`, until it is true. */
  readyToPut?(request: ObjectInfo): boolean;
  readyToGet?(request: ObjectInfo): boolean;
  onConnect?(request: ObjectInfo): void;
  /** May change `request.name` to the name that the object is stored under. */
  onPut?(request: ObjectInfo): ObjectSink;
  onDelete?(request: ObjectInfo): void;
  onGet?(request: ObjectInfo): OutgoingBody;
  /** Flag 1 is "go up first", flag 2 "do not create". */
  onSetPath?(request: ObjectInfo, flags: number): void;
  /** Long work may be left to `defer`, if that is given. The reply then waits for it. */
  onAction?(request: ObjectInfo, defer?: (work: Work) => void): void;
}

/** Work that goes on over several turns. */
export interface Work {
  /** How many bytes it has got through. While that grows, a checked client keeps waiting. */
  reached?: number;
  /** Does a little of it. Returns true when all is done. */
  advance(): boolean;
  /** Called once at the end, whether it was done or not. */
  cancel(): void;
}

/** An optional piece of the protocol. It is called with each session that it is given to. */
export type Part<Session> = (session: Session) => void;

export const DEFAULT_TIMEOUT = 30000;

export interface SessionOptions<Session> {
  /** The largest packet in bytes, from 255 up. 1024 by default. */
  maxPacket?: number;
  /** Milliseconds of silence after which an open operation fails. 30,000 by default. */
  timeout?: number;
  /** The most bytes that one incoming object may have. */
  maxSize?: number;
  parts?: Part<Session>[];
}

export interface ServerPolicy {
  /** Refuses whatever would change the store. */
  readOnly?: boolean;
  /** Decides on each incoming object: return true or false, or a promise of that, or call `answer` later. */
  accept?(offer: ObjectInfo, answer: (accepted: boolean) => void): unknown;
  /** An object has been stored, and the peer told so. */
  onReceived?(name: string | undefined, size: number): void;
  /** Hears of each refusal, and of exceptions thrown by handlers and callbacks. */
  onError?(error: ObexError): void;
}
