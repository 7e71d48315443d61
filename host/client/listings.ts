// A folder listing with its times, which the boards' own parser has no room for.

import { unicodeOf } from "../../src/formats/byteText";
import { attributesOf, valueIn } from "../../src/formats/listing/attributes";
import { TagSplitter } from "../../src/formats/listing/TagSplitter";
import { ListedEntry, ListingParser } from "../../src/formats/ListingParser";
import { parseIsoTime } from "../../src/protocol/time";
import { ObjectSink } from "../../src/session/IncomingBody";

export interface RemoteEntry extends ListedEntry {
  /** Absent if the peer keeps no times, as the boards' flash does not. */
  modified?: Date;
}

function timeIn(attributes: string): Date | undefined {
  if (!/modified/i.test(attributes)) return undefined;
  try {
    return parseIsoTime(valueIn(attributesOf(attributes.replace(/\s/g, " "), 0), "modified"));
  } catch (_noTime) {
    return undefined;
  }
}

/** Finds each entry's time. Only markup is read, so any charset but UTF-16 can pass for Latin-1. */
class TimeReader {
  readonly times: (Date | undefined)[] = [];
  private readonly tags = new TagSplitter();
  private start: number[] = [];
  private decoder?: TextDecoder;
  private lost = false;

  add(bytes: Uint8Array): void {
    if (!this.decoder) {
      this.start = [...this.start, ...bytes];
      if (this.start.length < 2) return;
      const [first, second] = this.start;
      const wide = (first || second) && unicodeOf(String.fromCharCode(first, second));
      this.decoder = new TextDecoder(wide || "latin1");
      bytes = Uint8Array.from(this.start.splice(0));
    }
    if (this.lost) return;
    try {
      this.tags.add(this.decoder.decode(bytes, { stream: true }));
      for (let tag; (tag = this.tags.next());) {
        const entry = /^(?:file|folder)\s([^]*)/i.exec(tag);
        if (entry) this.times.push(timeIn(entry[1]));
      }
    } catch (_unreadable) {
      // If the listing is at fault, and not its charset, the parser says so.
      this.lost = true;
    }
  }
}

/** Fills `entries`, and calls `onEntry` after each. */
export function listingSink(entries: RemoteEntry[], onEntry: () => void): ObjectSink {
  const reader = new TimeReader();
  const parser = new ListingParser((entry) => {
    // A copy's name holds on to none of the text that it was cut from.
    entries.push(structuredClone(entry));
    onEntry();
  });
  return {
    write(body) {
      reader.add(body.bytes.subarray(body.start, body.end));
      parser.write(body);
    },
    commit(done) {
      // No times are better than those of other files.
      if (reader.times.length === entries.length)
        reader.times.forEach((time, index) => time && (entries[index].modified = time));
      parser.commit(done);
    },
  };
}
