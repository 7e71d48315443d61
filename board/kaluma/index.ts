// import … from "tiny-obex/kaluma". A bundler keeps only what the program uses.

import { fileServices } from "../../src/profiles/fileServices";
import { ObjectStore } from "../../src/stores/ObjectStore";
import { pullInto, pushFrom } from "../../src/profiles/storedFiles";
import { inboxService } from "../../src/profiles/inbox";
import { ObexTransport } from "../../src/session/ObexTransport";
import { passwordClientFor, passwordServerFor } from "../../src/parts/password/index";
import { ServerSession } from "../../src/session/ServerSession";
import { withDefaultStore } from "../files";
import { optionsOf, OptionsOrCallback } from "../options";
import { serve } from "../servers";
import { FsOptions, FsStore } from "./FsStore";
import { random } from "./random";
import { CardStore } from "./sd/CardStore";
import { SdOptions } from "./sd/FatVolume";

export * from "../../src/index";
export { receive, serve } from "../servers";
export { classic } from "./classic";
export { uart } from "./uart";
export type { SdOptions };

export const passwordServer = /*@__PURE__*/ passwordServerFor(random);
export const passwordClient = /*@__PURE__*/ passwordClientFor(random);

export function storage(options?: FsOptions): ObjectStore {
  return new FsStore(options);
}

/** A store on an SD card. It takes the card for itself, so make only one. */
export function sdCard(options: SdOptions = {}): ObjectStore {
  return new CardStore(options);
}

/** Takes pushed files into the file system, or into `options.store`. */
export function inbox(transport: ObexTransport, given?: OptionsOrCallback): ServerSession {
  const options = optionsOf(given);
  return serve(transport, [inboxService(options.store || storage())], options);
}

/** An inbox and File Transfer on one root. */
export function files(transport: ObexTransport, given?: OptionsOrCallback): ServerSession {
  const options = optionsOf(given);
  return serve(transport, fileServices(options.store || storage()), options);
}

/** Sends a stored file to the peer's inbox. */
export const pushFile = /*@__PURE__*/ withDefaultStore(pushFrom, storage);
/** Fetches a file by File Transfer, and stores it. */
export const pullFile = /*@__PURE__*/ withDefaultStore(pullInto, storage);
