// require("obex-checked"): checked, resumable transfers.

import { ClientSession } from "../../../src/session/ClientSession";
import { Part } from "../../../src/session/ObexService";
import { checkedClientWith, CheckedOptions } from "../../../src/parts/checked/client";
import { checkedServerWith } from "../../../src/parts/checked/server";
import { ServerSession } from "../../../src/session/ServerSession";
import { crc32 } from "../native";

export function checkedServer(): Part<ServerSession> {
  return checkedServerWith(crc32);
}

export function checkedClient(options?: CheckedOptions): Part<ClientSession> {
  return checkedClientWith(crc32, options);
}
