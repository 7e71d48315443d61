// require("obex"): a UART, the Storage store and the inbox.

import { inboxService } from "../../../src/profiles/inbox";
import { ObexTransport } from "../../../src/session/ObexTransport";
import { ServerSession } from "../../../src/session/ServerSession";
import { ObjectStore } from "../../../src/stores/ObjectStore";
import { NO_BANGLE } from "../../features";
import { optionsOf, OptionsOrCallback } from "../../options";
import { serve } from "../../servers";
import { mayRunHere, readRecords } from "../bangle";
import { StorageOptions, StorageStore } from "../StorageStore";

export { obexError } from "../../../src/io/error";
export { inboxService } from "../../../src/profiles/inbox";
export { receive, serve } from "../../servers";
export { uart } from "../serial";

export function storage(options?: StorageOptions): ObjectStore {
  if (NO_BANGLE) return new StorageStore(Object.assign({}, options || {}));
  if (global.Bangle) readRecords();
  return new StorageStore(Object.assign({ runs: mayRunHere }, options || {}));
}

/** Takes pushed files into Storage, or into `options.store`. */
export function inbox(transport: ObexTransport, given?: OptionsOrCallback): ServerSession {
  const options = optionsOf(given);
  return serve(transport, [inboxService(options.store || storage())], options);
}
