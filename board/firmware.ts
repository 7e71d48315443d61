// What all ready-made firmware files share.

import { withCard } from "../src/profiles/objects";
import { Random } from "../src/protocol/challenge";
import { ObexService, Part } from "../src/session/ObexService";
import { ObexTransport } from "../src/session/ObexTransport";
import { Checks } from "../src/parts/checked/seal";
import { checkedServerWith } from "../src/parts/checked/server";
import { compressedServerWith } from "../src/parts/compressed/server";
import { Codec } from "../src/parts/compressed/wire";
import { passwordServerWith } from "../src/parts/password/server";
import { srmServer } from "../src/parts/srm/server";
import { ServerSession } from "../src/session/ServerSession";
import { CARD, CHECKED, COMPRESS, PASSWORD, SRM } from "./features";
import { Settings } from "./settings";

export const settings: Settings = typeof OBEX_SETTINGS === "object" ? OBEX_SETTINGS : {};

/** From this rate on, a large packet passes well within the 2 s after which a client repeats it. */
const FAST_BAUD = 57600;

/** No other program needs the RAM or holds up the line, so a UART's packets may have this size. */
export function preferPackets(size: number): void {
  if (!settings.maxPacket && !(settings.baud! < FAST_BAUD)) settings.maxPacket = size;
}

/** What the optional parts need of a runtime. */
export interface Natives {
  makeChecks(): Checks;
  makeNonce: Random;
  codec?: Codec;
}

export function chosenParts(natives: Natives): Part<ServerSession>[] {
  const parts: Part<ServerSession>[] = [];
  if (CHECKED) parts.push(checkedServerWith(natives.makeChecks()));
  if (SRM) parts.push(srmServer());
  if (COMPRESS) parts.push(compressedServerWith(natives.codec!));
  if (PASSWORD) parts.push(passwordServerWith(natives.makeNonce, { password: settings.password! }));
  return parts;
}

/** @param services the inbox first */
export function run(transport: ObexTransport, services: ObexService[], natives: Natives): void {
  if (CARD) withCard(services[0], settings.card!);
  new ServerSession(transport, services, {
    maxPacket: settings.maxPacket,
    parts: CHECKED || SRM || COMPRESS || PASSWORD ? chosenParts(natives) : undefined,
  });
}
