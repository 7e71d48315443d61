// Where a fetched body goes.

import { streamOfBytes } from "../../src/io/AutoCloseInputStream";
import { InputStream } from "../../src/io/InputStream";
import { ObjectSink } from "../../src/session/IncomingBody";

/** Takes a body, perhaps over several attempts. */
export interface Download {
  /** Called for each attempt. It keeps its first `resumeAt` bytes and drops the rest. */
  open(resumeAt: number): ObjectSink;
  /** What it has so far. Without this, a transfer that has begun is not tried again. */
  have?(): InputStream;
}

export class MemoryDownload implements Download {
  private pieces: Uint8Array[] = [];

  open(resumeAt: number): ObjectSink {
    if (!resumeAt) this.pieces = [];
    return {
      inMemory: true,
      synchronous: true,
      write: (body) => {
        this.pieces.push(body.bytes.slice(body.start, body.end));
        body.drain();
      },
    };
  }

  have(): InputStream {
    return streamOfBytes(this.bytes());
  }

  bytes(): Uint8Array<ArrayBuffer> {
    const whole = new Uint8Array(this.pieces.reduce((sum, piece) => sum + piece.length, 0));
    this.pieces.reduce((at, piece) => (whole.set(piece, at), at + piece.length), 0);
    return whole;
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
        (error) => controller.error(error),
      );
    },
    pull: () => proceed?.(),
    async cancel() {
      cancel.abort();
      await finished;
    },
  });
}
