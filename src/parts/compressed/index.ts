// Compressed transfers for a platform that has no heatshrink of its own.

import { ClientSession } from "../../session/ClientSession";
import { Part } from "../../session/ObexService";
import { ServerSession } from "../../session/ServerSession";
import { compressedClientWith } from "./client";
import { heatshrink } from "./heatshrink";
import { compressedServerWith } from "./server";

export function compressedServer(): Part<ServerSession> {
  return compressedServerWith(heatshrink);
}

export function compressedClient(): Part<ClientSession> {
  return compressedClientWith(heatshrink);
}
