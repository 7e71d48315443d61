import { Done, ObexError, obexError } from "../io/error";
import { BaseStream, bodyStream, PrivateInputStream } from "../io/PrivateInputStream";
import { Code } from "../protocol/codes";

/** Where a body goes. Any method may throw an ObexError, whose code the peer then gets. */
export interface ObjectSink {
  /** More of the body has come. The peer waits until `body` is drained, now or later. */
  write(body: PrivateInputStream): void;
  /** The body is whole. Success is sent only when `done` has been called. */
  commit?(done: Done): void;
  /** The object will not be completed: undo it. */
  abort?(): void;
  /** Promises that `write` drains the body before it returns. */
  readonly synchronous?: boolean;
  /** Promises, beyond that, that `write` never stalls as flash does. */
  readonly inMemory?: boolean;
}

/** @internal */
export interface BodyOwner {
  /** The sink has taken one packet's body, and with `whole` has committed the object. */
  onBodyTaken(whole: boolean): void;
  fail(error: ObexError): void;
}

/** @internal Leads a body into a sink, and sees to it that only a whole one is committed. */
export class IncomingBody implements BaseStream {
  received = 0;
  private readonly body = bodyStream(this);
  private last = false;
  private waiting = false;

  /** @param limit the most bytes to take when no length is `declared` */
  constructor(
    private owner: BodyOwner | null,
    readonly sink: ObjectSink,
    private readonly declared: number | undefined,
    private limit: number,
  ) {
    if (declared !== undefined) this.limit = declared;
  }

  take(bytes: Uint8Array, start: number, end: number, last: boolean): void {
    if ((this.received += end - start) > this.limit) throw this.wrongLength();
    this.last = last;
    if (start < end) {
      this.body.lend(bytes, start, end);
      this.sink.write(this.body);
    }
    if (!(this.waiting = this.body.start < this.body.end)) this.proceed();
  }

  continueOperation(error?: ObexError): void {
    if (error || this.waiting) this.resume(error);
  }

  streamClosed(): void {
    this.limit = this.received;
    if (this.body.start < this.body.end) this.resume(obexError(Code.Forbidden, "Declined"));
  }

  /** Undoes the object, unless it has been committed. */
  cancel(): void {
    const open = this.owner;
    this.owner = null;
    // The ring is about to hold another packet.
    this.body.start = this.body.end;
    if (open && this.sink.abort) this.sink.abort();
  }

  private resume(error?: ObexError): void {
    const owner = this.owner;
    this.waiting = false;
    try {
      if (!error) return this.proceed();
    } catch (thrown) {
      error = thrown as ObexError;
    }
    if (owner) owner.fail(error);
  }

  private proceed(): void {
    if (!this.owner) return;
    if (this.last) this.complete();
    else this.owner.onBodyTaken(false);
  }

  private complete(): void {
    if (this.received < this.declared!) throw this.wrongLength();
    const done: Done = (error) => {
      const owner = this.owner;
      if (error || !owner) return this.resume(error);
      this.owner = null;
      owner.onBodyTaken(true);
    };
    this.body.finish();
    if (this.sink.commit) this.sink.commit(done);
    else done();
  }

  private wrongLength(): ObexError {
    return this.declared === undefined
      ? obexError(Code.TooLarge, "Too large")
      : obexError(Code.BadRequest, "Body and Length differ");
  }
}
