// The optional parts that need nothing of the platform.

import { makeCrc32 } from "./protocol/crc32";
import { ClientSession } from "./session/ClientSession";
import { Part } from "./session/ObexService";
import { checkedClientWith, CheckedOptions } from "./session/parts/checkedClient";
import { checkedServerWith } from "./session/parts/checkedServer";
import { ServerSession } from "./session/ServerSession";

export { srmClient } from "./session/parts/srmClient";
export { srmServer } from "./session/parts/srmServer";

export function checkedServer(): Part<ServerSession> {
  return checkedServerWith(makeCrc32());
}

export function checkedClient(options?: CheckedOptions): Part<ClientSession> {
  return checkedClientWith(makeCrc32(), options);
}
