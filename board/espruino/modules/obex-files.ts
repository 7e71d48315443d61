// require("obex-files"): File Transfer, for peers that list, fetch and delete.

import { fileTransferService } from "../../../src/profiles/fileTransfer";
import type { ObexTransport } from "../../../src/session/ObexTransport";
import type { ServerSession } from "../../../src/session/ServerSession";
import { optionsOf, OptionsOrCallback } from "../../options";
import type * as Base from "./obex";

declare function require(name: "obex"): typeof Base;

export { fileTransferService };
export { OutgoingBody } from "../../../src/session/OutgoingBody";

/** An inbox and File Transfer on one root: Storage, or `options.store`. */
export function files(transport: ObexTransport, given?: OptionsOrCallback): ServerSession {
  const obex = require("obex");
  const options = optionsOf(given);
  const store = options.store || obex.storage();
  return obex.serve(transport, [obex.inboxService(store), fileTransferService(store)], options);
}
