import { ObexError } from "../io/error";
import { isPromise } from "../io/promises";
import { PacketWriter } from "../protocol/PacketWriter";
import { BodyOwner, IncomingBody } from "./IncomingBody";
import { Fill, OutgoingBody } from "./OutgoingBody";
import { LinkListener, PacketLink } from "./PacketLink";
import { BodyFilter, GuardedTransport, Hooks, Host, Verdict } from "./Part";

/** A method that does one piece of work and returns the one to follow, without calling it. */
export type Step = () => Next;
/** Nothing follows while the machine waits for a packet, a timer, a sink or a source. */
export type Next = Step | false | void;

/**
 * What server and client share: the loop that drives their steps, and the way through the parts.
 *
 *   run → screen → route → the role's own steps → amend → transmit
 *
 * Every step starts from the loop, so the C stack of a small board is never deep.
 */
export abstract class Machine implements LinkListener, BodyOwner, Host {
  readonly link: PacketLink;
  incoming?: IncomingBody;
  outgoing?: OutgoingBody;
  /** From the wire inwards. */
  protected hooks?: Hooks[];
  protected filter?: BodyFilter;

  /** The step that is running, and the one that will. */
  protected step: Next = false;
  private following: Next = false;
  /** Only the latest wait may wake the machine. */
  private waits = 0;
  private onSent?: () => void;

  constructor(transport: GuardedTransport, ownLimit: number, maxOutgoing: number) {
    this.link = new PacketLink(transport, this, ownLimit, maxOutgoing);
    if (transport.guard) this.use(transport.guard(this.link));
  }

  use(hooks: Hooks): void {
    this.filter ||= hooks.filter;
    this.hooks = [hooks].concat(this.hooks || []).sort((a, b) => a.layer - b.layer);
  }

  /**
   * Runs steps until one has to wait; by default, those of a packet that has just come.
   * Called from within a step, it only decides which comes next.
   * @hot
   */
  run(first?: Step): void {
    this.following = first || (this.hooks ? this.screen : this.route);
    if (this.step) return;
    while ((this.step = this.following)) {
      try {
        this.following = false;
        const next: Next = this.step();
        if (!this.following) this.following = next;
      } catch (error) {
        this.following = this.failed(error as ObexError);
      }
    }
  }

  fail(error: ObexError): void {
    this.run(this.failed(error));
  }

  /** @warm */
  onSink(error?: ObexError): void {
    this.run(error ? this.failed(error) : this.stored);
  }

  onGrowth(count: number): void {
    // The checks are the outermost layer.
    const part = this.hooks && this.hooks[0];
    if (part && part.onGrowth) part.onGrowth(count);
  }

  onFault(code: number): void {
    if (this.hooks && this.hooks.some((part) => part.onTrouble && part.onTrouble(code))) return;
    this.run(this.faulted(code));
  }

  onSilence(milliseconds: number): boolean {
    const { hooks } = this;
    const wanted = hooks && hooks.filter((part) => part.onQuiet && part.onQuiet(milliseconds))[0];
    return this.waited(milliseconds) || !!wanted;
  }

  afterSending(callback: () => void): void {
    this.onSent = callback;
  }

  abstract proceed(): void;
  /** Takes a packet that the parts have let through. */
  protected abstract route(): Next;
  /** The sink has taken a piece of the body, or has committed it. */
  protected abstract stored(): Next;
  /** What follows an exception. It must not throw. */
  protected abstract failed(error: ObexError): Step;
  /** What follows damage or a lost link. */
  protected abstract faulted(code: number): Step;
  /** Returns whether an operation is still open. */
  protected abstract waited(milliseconds: number): boolean;

  /** Starts a packet that may be filled, short of the room that the parts need. @hot */
  protected beginFull(code: number): PacketWriter {
    const { hooks } = this;
    let spare = 0;
    if (hooks)
      for (let at = 0; at < hooks.length; at++) if (hooks[at].spare) spare += hooks[at].spare!();
    return this.link.begin(code, spare);
  }

  /** A packet has been written, or a part has found that it need not be. */
  protected sent(): void {}

  /** Has each part take a step, until one does not pass. */
  protected stepParts(step: (part: Hooks) => Verdict | undefined): Verdict | undefined {
    let verdict: Verdict | undefined;
    if (this.hooks) this.hooks.some((part) => (verdict = step(part)));
    return verdict;
  }

  /** Goes on with `step` in a later turn. */
  protected later(step: Step, milliseconds?: number): void {
    this.link.transport.after(milliseconds || 0, this.waker(step));
  }

  /** Goes on with `step` when the source, which has not filled its packet, is worth another try. */
  protected awaitSource(source: OutgoingBody, fill: Fill, step: Step): void {
    if (fill === Fill.Busy) this.later(step);
    else source.stream.onReadable = this.waker(step);
  }

  /** Goes on with `step` after a handler, or after the promise that is its `outcome`. */
  protected whenDone(outcome: unknown, step: Step): Next {
    if (!isPromise(outcome)) return step;
    const wake = this.waker(() => step);
    outcome.then(wake, (error) => {
      step = () => this.failed(error);
      wake();
    });
  }

  /** Whatever the machine was waiting for will not wake it. */
  protected stopWaiting(): void {
    this.waits++;
    this.onSent = undefined;
  }

  /** Frees the held packet without an answer. */
  protected drop(): Next {
    this.link.release();
  }

  private waker(step: Step): () => void {
    const mine = ++this.waits;
    return () => {
      if (mine === this.waits) this.run(step);
    };
  }

  /** Shows the held packet to each part, from the wire inwards. @hot */
  private screen(at = 0, tries = 0): Next {
    for (; at < this.hooks!.length; at++, tries = 0) {
      const part = this.hooks![at];
      const verdict = part.onArrival && part.onArrival(tries);
      if (verdict) return verdict > 0 && this.later(this.screen.bind(this, at, tries + 1), verdict);
    }
    return this.route;
  }

  /** The step that takes the writer's packet out. @hot */
  protected send(): Step {
    return this.hooks ? this.amend : this.transmit;
  }

  /** Shows the writer's packet to each part, from the inside out. @hot */
  private amend(at = this.hooks!.length - 1, tries = 0): Next {
    for (; at >= 0; at--, tries = 0) {
      const part = this.hooks![at];
      const verdict = part.onDeparture && part.onDeparture(tries);
      if (verdict === Verdict.Stop) return this.transmit(true);
      if (verdict) return this.later(this.amend.bind(this, at, tries + 1), verdict);
    }
    return this.transmit;
  }

  /** @hot */
  private transmit(withheld?: boolean): Next {
    this.link.release();
    if (!withheld) this.link.write();
    const { onSent } = this;
    this.onSent = undefined;
    this.sent();
    if (onSent) onSent();
  }
}
