// import … from "tiny-obex/kaluma". A bundler keeps only what the program uses.

import { fileServices } from "../../src/profiles/fileServices";
import { ObjectStore } from "../../src/stores/ObjectStore";
import { ObexTransport } from "../../src/session/ObexTransport";
import { passwordClientFor, passwordServerFor } from "../../src/parts/password/index";
import { ServerSession } from "../../src/session/ServerSession";
import { optionsOf, OptionsOrCallback } from "../options";
import { serve, startInbox } from "../servers";
import { FsOptions, FsStore } from "./FsStore";
import { random } from "./random";

export * from "../../src/index";
export { receive, serve } from "../servers";
export { classic } from "./classic";
export { uart } from "./uart";

export const passwordServer = /*@__PURE__*/ passwordServerFor(random);
export const passwordClient = /*@__PURE__*/ passwordClientFor(random);

export function storage(options?: FsOptions): ObjectStore {
  return new FsStore(options);
}

/** Takes pushed files into the file system, or into `options.store`. */
export function inbox(transport: ObexTransport, options?: OptionsOrCallback): ServerSession {
  return startInbox(transport, options, storage);
}

/** An inbox and File Transfer on one root. */
export function files(transport: ObexTransport, given?: OptionsOrCallback): ServerSession {
  const options = optionsOf(given);
  return serve(transport, fileServices(options.store || storage()), options);
}
