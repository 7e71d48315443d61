import { Fault, obexError } from "../../src/io/error";
import { InputStream } from "../../src/io/InputStream";
import { ObjectSink } from "../../src/session/IncomingBody";
import { ObjectInfo } from "../../src/session/ObjectInfo";
import { Call } from "./Call";
import { Connection } from "./Connection";
import { PreparedBody } from "./sources";

/**
 * A GET that finds out whether a file has this content. A checked peer is offered the whole of it
 * as the start of a resumed GET, and so sends nothing if it agrees. Any other peer's file is read
 * up to the first difference.
 */
export class Comparison {
  private stream?: InputStream;
  private different = false;

  constructor(
    private readonly connection: Connection,
    private readonly name: string,
    private readonly body: PreparedBody,
  ) {}

  readonly start: Call["start"] = (session, done, onProgress) => {
    this.stream?.close();
    const have = (this.stream = this.body.open().stream);
    const size = have.available();
    const openSink = (object: ObjectInfo): ObjectSink => this.sinkFor(object, have, size);
    session.get({ name: this.name, have, onProgress }, openSink, done);
  };

  readonly repeatable = (): boolean => !this.different;

  async verdictAfter(call: Promise<void>): Promise<boolean> {
    try {
      await call;
    } catch (error) {
      if (!this.different) throw error;
    } finally {
      this.stream?.close();
    }
    return !this.different;
  }

  private sinkFor(
    { length, resumeAt = 0 }: ObjectInfo,
    own: InputStream,
    size: number,
  ): ObjectSink {
    this.expect((length ?? size) === size && (!this.connection.checked || resumeAt === size));
    let left = size - resumeAt;
    return {
      synchronous: true,
      write: (body) => {
        const theirs = body.bytes.subarray(body.start, body.end);
        const ours = new Uint8Array(theirs.length);
        this.expect((left -= theirs.length) >= 0);
        for (let at = 0, count; at < ours.length; at += count)
          this.expect((count = own.read(ours, at, ours.length - at)) > 0);
        this.expect(ours.every((byte, at) => byte === theirs[at]));
        body.drain();
      },
      commit: (done) => {
        this.expect(!left);
        done();
      },
    };
  }

  /** Throwing makes the session send ABORT. */
  private expect(same: boolean): void {
    if (same) return;
    this.different = true;
    throw obexError(Fault.Aborted, "The content differs");
  }
}
