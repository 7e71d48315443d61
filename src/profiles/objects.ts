// Objects that a GET asks for by Type alone.

import { obexError } from "../io/error";
import { Code } from "../protocol/codes";
import { ObexService } from "../session/ObexService";
import { OutgoingBody } from "../session/OutgoingBody";
import { XML_DECLARATION } from "./listing";
import { VCARD_TYPE } from "../formats/mimeTypes";
import { ObjectStore } from "../stores/ObjectStore";
import { streamOfText } from "../formats/TextStream";

function withText(service: ObexService, types: string[], text: () => string): ObexService {
  const { onGet } = service;
  service.onGet = (request) => {
    if (!request.name && types.indexOf((request.type || "").toLowerCase()) >= 0) {
      const stream = streamOfText(text());
      return new OutgoingBody(stream, stream.available());
    }
    if (!onGet) throw obexError(request.name ? Code.Forbidden : Code.NotFound, "Refused");
    return onGet.call(service, request);
  };
  return service;
}

/** Lets peers pull the owner's vCard, which completes Object Push's card exchange. */
export function withCard(service: ObexService, card: string): ObexService {
  return withText(service, [VCARD_TYPE, "text/vcard"], () => card);
}

/** Adds the capability object, with the free space if the store knows it. */
export function withCapability(service: ObexService, store: ObjectStore): ObexService {
  return withText(service, ["x-obex/capability"], () => {
    const free = store.spaceLeft ? store.spaceLeft() : Infinity;
    return (
      `${XML_DECLARATION}<Capability Version="1.0">\n` +
      "<General><Manufacturer>tiny-obex</Manufacturer><Model>tiny-obex</Model>\n" +
      `<Memory>${free < Infinity ? `<Free>${free}</Free>` : ""}<FileNLen>${store.maxName}</FileNLen></Memory>\n` +
      "</General>\n</Capability>\n"
    );
  });
}
