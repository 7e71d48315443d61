// Where a fetched body goes.

import { streamOfBytes } from "../../src/io/AutoCloseInputStream";
import { InputStream } from "../../src/io/InputStream";
import { ObjectSink } from "../../src/session/IncomingBody";
import { ifTimedOut } from "./faults";

/** Takes a body, perhaps over several attempts. */
export interface Download {
  /** Called for each attempt. It keeps its first `resumeAt` bytes and drops the rest. */
  open(resumeAt: number): ObjectSink;
  /** What it has so far. Without this, a transfer that has begun is not tried again. */
  have?(): InputStream;
}

export class MemoryDownload implements Download {
  private buffer = new Uint8Array(0);
  private size = 0;

  open(resumeAt: number): ObjectSink {
    this.size = resumeAt;
    return {
      inMemory: true,
      synchronous: true,
      write: (body) => {
        this.append(body.bytes.subarray(body.start, body.end));
        body.drain();
      },
    };
  }

  have(): InputStream {
    return streamOfBytes(this.buffer.subarray(0, this.size));
  }

  bytes(): Uint8Array<ArrayBuffer> {
    return this.buffer.slice(0, this.size);
  }

  // One array, since a list of pieces would cost far more than their bytes if they are small.
  private append(piece: Uint8Array): void {
    const size = this.size + piece.length;
    if (size > this.buffer.length) {
      const larger = new Uint8Array(Math.min(Math.ceil(size * 1.5), Math.max(size, 2 ** 32 - 1)));
      larger.set(this.buffer);
      this.buffer = larger;
    }
    this.buffer.set(piece, this.size);
    this.size = size;
  }
}

/** A stream that fetches no faster than it is read. `run` gets the download and a cancel signal. */
export function streamDownload(
  run: (download: Download, cancelled: AbortSignal) => Promise<unknown>,
): ReadableStream<Uint8Array> {
  const cancel = new AbortController();
  let finished: Promise<unknown>;
  let proceed: (() => void) | undefined;
  return new ReadableStream({
    start(controller) {
      const write: ObjectSink["write"] = (body) => {
        proceed = () => {
          proceed = undefined;
          body.drain();
        };
        controller.enqueue(body.bytes.slice(body.start, body.end));
        if (controller.desiredSize! > 0) proceed?.();
      };
      finished = run({ open: () => ({ write }) }, cancel.signal).then(
        () => cancel.signal.aborted || controller.close(),
        (error) =>
          controller.error(proceed ? ifTimedOut(error, "The download was not read") : error),
      );
    },
    pull: () => proceed?.(),
    async cancel() {
      cancel.abort();
      await finished;
    },
  });
}
