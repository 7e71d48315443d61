// Checked transfers for a platform that has no CRC of its own.

import { makeCrc32 } from "../../protocol/crc32";
import { ClientSession } from "../../session/ClientSession";
import { Part } from "../../session/ObexService";
import { checkedClientWith, CheckedOptions } from "./client";
import { checkedServerWith } from "./server";
import { ServerSession } from "../../session/ServerSession";

export function checkedServer(): Part<ServerSession> {
  return checkedServerWith(makeCrc32());
}

export function checkedClient(options?: CheckedOptions): Part<ClientSession> {
  return checkedClientWith(makeCrc32(), options);
}
