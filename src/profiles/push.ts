// The client's side of Object Push, as a phone's inbox demands it.

import { Done, ObexError, obexError } from "../io/error";
import { InputStream } from "../io/InputStream";
import { Code, Header } from "../protocol/codes";
import { HeaderSet } from "../protocol/HeaderSet";
import { ClientOptions, ClientSession, Finished, Request } from "../session/ClientSession";
import { ObjectSink } from "../session/IncomingBody";
import { ObexTransport } from "../session/ObexTransport";
import { ObjectInfo } from "../protocol/ObjectInfo";
import { typeOfName, VCARD_TYPE } from "../formats/mimeTypes";
import { leave } from "./errand";

export interface PushedObject extends Request {
  name: string;
  /** Unless `length` is given, its `available()` must be its whole size, as a file's is. */
  body: InputStream;
}

/** A phone gives its user 50 s to accept. */
export const PUSH_TIMEOUT = 60000;

const REFUSALS: Record<number, string> = {
  [Code.Forbidden]: "The receiver declined it, or its user did not accept in time",
  [Code.NotAcceptable]: "The receiver's inbox does not accept this connection or object",
  [Code.LengthRequired]: "The receiver needs an exact length above 0: phones take no empty files",
  [Code.TooLarge]: "The receiver has no room for it",
  [Code.BadRequest]: "The receiver could not use the request: it needs a name, and the whole body",
  [Code.UnsupportedType]:
    "The receiver does not take this type: phones take text/plain, images, vCards, zip and PDF",
};

export function inPlainWords(done: Finished): Finished {
  return (error, reply) => {
    const words = error && REFUSALS[error.code];
    done(words ? obexError(error.code, words) : error, reply);
  };
}

/** Sends one object over an open connection, with its Type and exact Length. */
export function pushObject(client: ClientSession, object: PushedObject, done: Finished): void {
  const request: Request = Object.assign({}, object);
  if (request.type === undefined) request.type = typeOfName(object.name);
  if (request.length === undefined) request.length = object.body.available();
  client.put(request, object.body, inPlainWords(done));
}

/** Fetches the card of the peer's owner. After a `pushObject` of one's own, this is an exchange. */
export function pullCard(
  client: ClientSession,
  openSink: (object: ObjectInfo) => ObjectSink,
  done: Finished,
): void {
  client.get({ type: VCARD_TYPE }, openSink, done);
}

/** Connects, sends the objects in order until one fails, and disconnects. Closes every body. */
export function push(
  transport: ObexTransport,
  objects: PushedObject[],
  done: Done,
  options?: ClientOptions,
): ClientSession {
  const client = new ClientSession(transport, Object.assign({ timeout: PUSH_TIMEOUT }, options));
  const waiting = objects.slice();
  let connected = false;

  function end(error?: ObexError): void {
    waiting.forEach((object) => object.body.close());
    leave(connected && client, transport, error, done);
  }

  function next(error?: ObexError): void {
    if (error || !waiting.length) return end(error);
    connected = true;
    pushObject(client, waiting.shift()!, next);
  }

  const headers = new HeaderSet().setHeader(Header.Count, objects.length);
  client.connect({ headers }, inPlainWords(next));
  return client;
}
