// require("obex-copy"): one call to send a stored file, and one to fetch a file. It needs `obex`.

import { pullInto, pushFrom } from "../../../src/profiles/storedFiles";
import { ObjectStore } from "../../../src/stores/ObjectStore";
import { withDefaultStore } from "../../files";
import type * as Base from "./obex";

declare function require(name: "obex"): typeof Base;

const storage = (): ObjectStore => require("obex").storage();

/** Sends a stored file to the peer's inbox. */
export const pushFile = /*@__PURE__*/ withDefaultStore(pushFrom, storage);
/** Fetches a file by File Transfer, and stores it. */
export const pullFile = /*@__PURE__*/ withDefaultStore(pullInto, storage);
