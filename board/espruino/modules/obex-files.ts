// require("obex-files"): File Transfer, for peers that list, fetch and delete.

import { fileServices } from "../../../src/profiles/fileServices";
import type { ObexTransport } from "../../../src/session/ObexTransport";
import type { ServerSession } from "../../../src/session/ServerSession";
import { optionsOf, OptionsOrCallback } from "../../options";
import type * as Base from "./obex";

declare function require(name: "obex"): typeof Base;

export { fileServices };
export { withCard } from "../../../src/profiles/objects";
export { OutgoingBody } from "../../../src/session/OutgoingBody";

/** An inbox and File Transfer on one root: Storage, or `options.store`. */
export function files(transport: ObexTransport, given?: OptionsOrCallback): ServerSession {
  const obex = require("obex");
  const options = optionsOf(given);
  return obex.serve(transport, fileServices(options.store || obex.storage()), options);
}
