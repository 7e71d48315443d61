// A folder listing with its times, which the boards' own parser has no room for.

import { valueIn } from "../../src/formats/listing/attributes";
import { ListedEntry, ListingParser, TITLE } from "../../src/formats/ListingParser";
import { parseIsoTime } from "../../src/protocol/time";
import { ObjectSink } from "../../src/session/IncomingBody";

export interface RemoteEntry extends ListedEntry {
  /** Absent if the peer keeps no times, as the boards' flash does not. */
  modified?: Date;
}

class ParserWithTimes extends ListingParser {
  protected override report(entry: RemoteEntry, attributes: string[]): void {
    try {
      const time = valueIn(attributes, "modified", TITLE);
      if (time) entry.modified = parseIsoTime(time);
    } catch (_malformed) {
      // The entry is of use without it.
    }
    super.report(entry, attributes);
  }
}

/** Fills `entries`, and calls `onEntry` after each. */
export function listingSink(entries: RemoteEntry[], onEntry: () => void): ObjectSink {
  return new ParserWithTimes((entry) => {
    // A copy's name holds on to none of the text that it was cut from.
    entries.push(structuredClone(entry));
    onEntry();
  });
}
