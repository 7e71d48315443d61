// import … from "tiny-obex/kaluma". A bundler keeps only what the program uses.

import { fileTransferService } from "../../src/profiles/fileTransfer";
import { inboxService } from "../../src/profiles/inbox";
import { ObjectStore } from "../../src/profiles/ObjectStore";
import { ObexTransport } from "../../src/session/ObexTransport";
import { ServerSession } from "../../src/session/ServerSession";
import { optionsOf, OptionsOrCallback } from "../options";
import { serve, startInbox } from "../servers";
import { FsOptions, FsStore } from "./FsStore";

export * from "../../src/index";
export { receive, serve } from "../servers";
export { uart } from "./uart";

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
  const store = options.store || storage();
  return serve(transport, [inboxService(store), fileTransferService(store)], options);
}
