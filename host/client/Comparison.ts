import { Fault, obexError } from "../../src/io/error";
import { InputStream } from "../../src/io/InputStream";
import { Checked } from "../../src/parts/checked/seal";
import { ObjectSink } from "../../src/session/IncomingBody";
import { ObjectInfo } from "../../src/protocol/ObjectInfo";
import { Call } from "./Call";
import { Connection } from "./Connection";
import { PreparedBody } from "./sources";

/**
 * A GET that finds out whether a file has this content. A checked peer is offered the whole of it
 * as the start of a resumed GET, and so sends nothing if it agrees. The file of a peer that passes
 * the offer over is read up to the first difference.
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
    const have = this.openOwn();
    const size = have.available();
    const openSink = (object: ObjectInfo): ObjectSink => this.sinkFor(object, size);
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

  private openOwn(): InputStream {
    this.stream?.close();
    return (this.stream = this.body.open().stream);
  }

  private sinkFor({ length, headers, resumeAt = 0 }: ObjectInfo, size: number): ObjectSink {
    const { connection } = this;
    const offered = connection.checked && size > 0;
    const judged = offered && headers.wire[Checked.Offset] !== undefined;
    if (offered) connection.noteFingerprints(judged);
    this.expect((length ?? size) === size && (!judged || resumeAt === size));
    // The offer has used the stream up, and the content may have changed since.
    const own = offered && !judged ? this.openOwn() : this.stream!;
    this.expect(own.available() === size - resumeAt);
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
