// The one-call servers that both board libraries have.

import { ObexError } from "../src/io/error";
import { Code } from "../src/protocol/codes";
import { ObjectSink } from "../src/session/IncomingBody";
import { ObexService } from "../src/session/ObexService";
import { ObexTransport } from "../src/session/ObexTransport";
import { ObjectInfo } from "../src/protocol/ObjectInfo";
import { ServerOptions, ServerSession } from "../src/session/ServerSession";

// A refusal is routine. Anything else is a fault of the program, and its author should see it.
function printFault(error: ObexError): void {
  if (error && error.code >= Code.BadRequest) return;
  console.log("obex: " + error);
  // One without a code is the program's own, and this is the only word of where it arose.
  if (error && !error.code && error.stack) console.log(error.stack);
}

/** A server with services of one's own choice. */
export function serve(
  transport: ObexTransport,
  services: ObexService[],
  options?: ServerOptions,
): ServerSession {
  return new ServerSession(
    transport,
    services,
    Object.assign({ onError: printFault }, options || {}),
  );
}

/** Takes each pushed object as a stream, with no store. */
export function receive(
  transport: ObexTransport,
  openSink: (object: ObjectInfo) => ObjectSink,
  options?: ServerOptions,
): ServerSession {
  return serve(transport, [{ onPut: openSink }], options);
}
