// Checked transfers for a platform that has no CRC of its own.

import { ClientSession } from "../../session/ClientSession";
import { Part } from "../../session/ObexService";
import { checkedClientWith, CheckedOptions } from "./client";
import { checkedServerWith } from "./server";
import { steppedChecks } from "./steppedSeals";
import { ServerSession } from "../../session/ServerSession";

export function checkedServer(): Part<ServerSession> {
  return checkedServerWith(steppedChecks());
}

export function checkedClient(options?: CheckedOptions): Part<ClientSession> {
  return checkedClientWith(steppedChecks(), options);
}
