// import … from "tiny-obex/espruino". `flash` keeps only what the program uses.

import { fileServices } from "../../src/profiles/fileServices";
import { pullInto, pushFrom } from "../../src/profiles/storedFiles";
import { ObexTransport } from "../../src/session/ObexTransport";
import { ServerSession } from "../../src/session/ServerSession";
import { withDefaultStore } from "../files";
import { optionsOf, OptionsOrCallback } from "../options";
import { serve } from "../servers";
import { storage } from "./modules/obex";

export * from "../../src/index";
export * from "./modules/obex";
export * from "./modules/obex-ble";
export { checkedClient, checkedServer } from "./modules/obex-checked";
export { classic } from "./modules/obex-classic";
export { compressedClient, compressedServer } from "./modules/obex-compressed";
export * from "./modules/obex-gatt";
export * from "./modules/obex-password";
export * from "./modules/obex-sd";
export type { StorageOptions } from "./StorageStore";

/** An inbox and File Transfer on one root: Storage, or `options.store`. */
export function files(transport: ObexTransport, given?: OptionsOrCallback): ServerSession {
  const options = optionsOf(given);
  return serve(transport, fileServices(options.store || storage()), options);
}

/** Sends a stored file to the peer's inbox. */
export const pushFile = /*@__PURE__*/ withDefaultStore(pushFrom, storage);
/** Fetches a file by File Transfer, and stores it. */
export const pullFile = /*@__PURE__*/ withDefaultStore(pullInto, storage);
