// Bounds on what a peer can make the host take in. docs/cli.md states them.

import { Code } from "../../src/protocol/codes";
import { ObjectSink } from "../../src/session/IncomingBody";
import { ClientError, clientError } from "./faults";

export const MEBIBYTE = 2 ** 20;
export const MOST_LISTED_ENTRIES = 100_000;
export const MOST_LISTING_BYTES = 16 * MEBIBYTE;
/** For a vCard or a capability object. */
export const MOST_TEXT_BYTES = 16 * MEBIBYTE;
/** For an object without a Length: in memory, and anywhere else. */
export const MOST_UNDECLARED_IN_MEMORY = 256 * MEBIBYTE;
export const MOST_UNDECLARED = 4096 * MEBIBYTE;

export const inWords = (count: number): string => count.toLocaleString("en-US");

export function pastLimit(what: string, most: number, unit: string): ClientError {
  const amount =
    unit === "bytes" && most && most % MEBIBYTE === 0
      ? `${inWords(most / MEBIBYTE)} MiB`
      : `${inWords(most)} ${unit}`;
  return clientError(Code.TooLarge, `${what} is too large: the limit is ${amount}`);
}

/** Remembers that a limit was passed, since a peer that ignores ABORT ends the call otherwise. */
export class Allowance {
  private excess?: ClientError;

  constructor(private readonly what: string) {}

  get exceeded(): boolean {
    return !!this.excess;
  }

  check(count: number, most: number, unit: string): void {
    if (count > most) throw (this.excess = pastLimit(this.what, most, unit));
  }

  /** The same sink, for at most `most` bytes. */
  around(sink: ObjectSink, most: number): ObjectSink {
    let taken = 0;
    return {
      synchronous: sink.synchronous,
      inMemory: sink.inMemory,
      write: (body) => {
        this.check((taken += body.end - body.start), most, "bytes");
        sink.write(body);
      },
      commit: sink.commit?.bind(sink),
      abort: sink.abort?.bind(sink),
    };
  }

  async over(work: Promise<void>): Promise<void> {
    await work.catch((error) => Promise.reject(this.excess ?? error));
  }
}
