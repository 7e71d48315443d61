// Objects that a GET asks for by Type alone.

import { refusal } from "../io/error";
import { Code } from "../protocol/codes";
import { ObexService } from "../session/ObexService";
import { ObjectInfo } from "../protocol/ObjectInfo";
import { OutgoingBody } from "../session/OutgoingBody";
import { XML_PROLOG } from "./listing";
import { VCARD_TYPE } from "../formats/mimeTypes";
import { ObjectStore } from "../stores/ObjectStore";
import { streamOfText } from "../formats/TextStream";

export const CAPABILITY_TYPE = "x-obex/capability";

/** @warm */
export function asksFor({ name, type }: ObjectInfo, wanted: string): boolean {
  return !name && !!type && type.toLowerCase() === wanted;
}

function bodyOfText(text: string): OutgoingBody {
  const stream = streamOfText(text);
  return new OutgoingBody(stream, stream.available());
}

/** The capability object, with the free space if the store knows it, and why it cannot be used. */
export function capabilityOf(store: ObjectStore): OutgoingBody {
  const free = store.spaceLeft ? store.spaceLeft() : Infinity;
  const trouble = store.trouble && store.trouble();
  return bodyOfText(
    `${XML_PROLOG}<Capability Version="1.0">\n` +
      "<General><Manufacturer>tiny-obex</Manufacturer><Model>tiny-obex</Model>\n" +
      `<Memory>${free < Infinity ? `<Free>${free}</Free>` : ""}<FileNLen>${store.maxName}</FileNLen></Memory>\n` +
      (trouble ? `<Ext><XNam>Trouble</XNam><XVal>${trouble}</XVal></Ext>\n` : "") +
      "</General>\n</Capability>\n",
  );
}

/**
 * Lets peers pull the owner's vCard, which completes Object Push's card exchange.
 * Programs count on it to change `service` itself, and not only what it returns.
 */
export function withCard(service: ObexService, card: string): ObexService {
  const others = service.onGet && service.onGet.bind(service);
  const onGet = (request: ObjectInfo): OutgoingBody => {
    if (asksFor(request, VCARD_TYPE) || asksFor(request, "text/vcard")) return bodyOfText(card);
    if (!others) throw refusal(request.name ? Code.Forbidden : Code.NotFound, "Refused");
    return others(request);
  };
  return Object.assign(service, { onGet });
}
