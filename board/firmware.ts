// What all ready-made firmware files share.

import { fileTransferService } from "../src/profiles/fileTransfer";
import { inboxService } from "../src/profiles/inbox";
import { ObjectStore } from "../src/profiles/ObjectStore";
import { ObexService } from "../src/session/ObexService";
import { ObexTransport } from "../src/session/ObexTransport";
import { ServerSession } from "../src/session/ServerSession";

export const settings: FirmwareSettings = typeof OBEX_SETTINGS === "object" ? OBEX_SETTINGS : {};

function start(transport: ObexTransport, services: ObexService[]): ServerSession {
  return new ServerSession(transport, services, { maxPacket: settings.maxPacket });
}

export function runInbox(transport: ObexTransport, store: ObjectStore): ServerSession {
  return start(transport, [inboxService(store)]);
}

export function runFileServer(transport: ObexTransport, store: ObjectStore): ServerSession {
  return start(transport, [inboxService(store), fileTransferService(store)]);
}
