// require("obex-compressed"): compressed transfers.

import { compressedClientWith } from "../../../src/parts/compressed/client";
import { compressedServerWith } from "../../../src/parts/compressed/server";
import { ClientSession } from "../../../src/session/ClientSession";
import { Part } from "../../../src/session/ObexService";
import { ServerSession } from "../../../src/session/ServerSession";
import { nativeCodec } from "../heatshrink";

export function compressedServer(): Part<ServerSession> {
  return compressedServerWith(nativeCodec);
}

export function compressedClient(): Part<ClientSession> {
  return compressedClientWith(nativeCodec);
}
