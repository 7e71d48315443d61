// MAP's notification server, to which a phone connects after `subscribe`.

import { eventReportReader, MessageEvent } from "../formats/messageXml";
import { ObexError, obexError } from "../io/error";
import { Code } from "../protocol/codes";
import { ObexService } from "../session/ObexService";

const TARGET = "\xbb\x58\x2b\x41\x42\x0c\x11\xdb\xb0\xde\x08\x00\x20\x0c\x9a\x66";
/** The profile allows one in a report. */
const MOST_EVENTS = 16;

/** Calls `onEvent` for each event of a report that has arrived whole. */
export function messageEventService(onEvent: (event: MessageEvent) => void): ObexService {
  return {
    target: TARGET,
    onPut({ type = "" }) {
      const events: MessageEvent[] = [];
      const reader = eventReportReader((event) => {
        if (events.push(event) > MOST_EVENTS) throw obexError(Code.TooLarge, "Too many events");
      });
      // A refusal waits for the last packet, so that a bad report gets just one.
      let fault: string | undefined;
      if (type.toLowerCase() !== "x-bt/map-event-report") fault = "This is no event report";
      return {
        write(body) {
          try {
            if (!fault) return reader.write(body);
          } catch (error) {
            fault = (error as ObexError).message;
          }
          body.drain();
        },
        commit(done) {
          try {
            if (!fault) reader.commit!(() => {});
          } catch (error) {
            fault = (error as ObexError).message;
          }
          if (fault) throw obexError(Code.BadRequest, fault);
          events.forEach((event) => onEvent(event));
          done();
        },
      };
    },
  };
}
