import { Done, expect, ObexError, refusal } from "../io/error";
import { BaseStream, PrivateInputStream } from "../io/PrivateInputStream";
import { Code } from "../protocol/codes";
import { ObjectInfo } from "../protocol/ObjectInfo";

/** Where a body goes. Any method may throw an ObexError, whose code the peer then gets. */
export interface ObjectSink {
  /** More of the body has come. The peer waits until `body` is drained, now or later. */
  write(body: PrivateInputStream): void;
  /**
   * Marks a slow sink. A board's server opens it, calls this and commits it in three turns.
   * Others call only `commit`.
   */
  beforeCommit?(): void;
  /** The body is whole. Success is sent only when `done` has been called. */
  commit?(done: Done): void;
  /** The object will not be completed: undo it. */
  abort?(): void;
  /** Promises that `write` drains the body before it returns. */
  readonly synchronous?: boolean;
  /** Promises, beyond that, that `write` never stalls as flash does. */
  readonly inMemory?: boolean;
}

/** @closed */
export interface BodyOwner {
  /** The sink has drained a piece that it had left, or has committed the object, or has failed. */
  onSink(error?: ObexError): void;
}

/** Leads a body into a sink, and sees to it that only a whole one is committed. */
export class IncomingBody implements BaseStream {
  received: number;
  private readonly body = new PrivateInputStream(this);
  private readonly declared: number | undefined;
  private waiting = false;

  /** @param limit the most bytes to take of an object that declares no length */
  constructor(
    private owner: BodyOwner | null,
    readonly sink: ObjectSink,
    object: ObjectInfo,
    private limit: number,
  ) {
    // Or a promise of a sink would pass for one, as long as the object is empty.
    expect(sink.write, "A sink must have a write method");
    this.received = object.resumeAt || 0;
    this.declared = object.length;
    if (object.length !== undefined) this.limit = object.length;
  }

  /** Returns whether the sink has taken all of it. If not, the owner hears what becomes of it. @hot */
  take(bytes: Uint8Array, start: number, end: number): boolean {
    if ((this.received += end - start) > this.limit) throw this.wrongLength();
    if (start === end) return true;
    this.body.lend(bytes, start, end);
    this.sink.write(this.body);
    return !(this.waiting = this.body.start < end) && !!this.owner;
  }

  /** Ends the body. The sink's `commit` is to be called with what this returns. @warm */
  complete(): Done {
    if (this.received < this.declared!) throw this.wrongLength();
    this.body.finish();
    return (error) => {
      const { owner } = this;
      if (!error) this.disown();
      if (owner) owner.onSink(error);
    };
  }

  /** Whether the sink has called that function, or has been let go. */
  isCommitted(): boolean {
    return !this.owner;
  }

  /** @hot */
  continueOperation(error?: ObexError): void {
    if (!error && !this.waiting) return;
    this.waiting = false;
    if (this.owner) this.owner.onSink(error);
  }

  streamClosed(): void {
    this.limit = this.received;
    if (this.body.start < this.body.end) this.body.drain(refusal(Code.Forbidden, "Declined"));
  }

  /** Lets go of the sink as it is. @warm */
  disown(): void {
    this.owner = null;
    // The ring is about to hold another packet.
    this.body.drain();
  }

  /** Undoes the object, unless it has been committed. */
  cancel(): void {
    if (!this.owner) return;
    this.disown();
    if (this.sink.abort) this.sink.abort();
  }

  private wrongLength(): ObexError {
    return this.declared === undefined
      ? refusal(Code.TooLarge, "Too large")
      : refusal(Code.BadRequest, "Body and Length differ");
  }
}
