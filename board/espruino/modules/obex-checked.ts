// require("obex-checked"): checked, resumable transfers.

import { ClientSession } from "../../../src/session/ClientSession";
import { Part } from "../../../src/session/ObexService";
import { checkedClientWith, CheckedOptions } from "../../../src/parts/checked/client";
import { nativeChecks } from "../../../src/parts/checked/nativeSeals";
import { checkedServerWith } from "../../../src/parts/checked/server";
import { ServerSession } from "../../../src/session/ServerSession";
import { crc32 } from "../native";

export function checkedServer(): Part<ServerSession> {
  return checkedServerWith(nativeChecks(crc32));
}

export function checkedClient(options?: CheckedOptions): Part<ClientSession> {
  return checkedClientWith(nativeChecks(crc32), options);
}
