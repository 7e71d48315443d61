import { Fault, ObexError } from "../io/error";
import { InputStreamBuffer } from "../io/InputStreamBuffer";
import { Code, Size } from "../protocol/codes";
import { PacketReader } from "../protocol/PacketReader";
import { PacketWriter } from "../protocol/PacketWriter";
import { ObexTransport } from "./ObexTransport";

export const enum Timing {
  /** Silence is counted in ticks, so that no chunk has to read a clock. */
  Tick = 250,
  /** With the tick that notices the last byte, a half packet goes within 1.75 s. */
  HalfPacket = 1500,
}

/** @internal */
export interface LinkListener {
  /** A whole packet is in `packet`. It stays there until `release` or `send`. */
  onPacket(): void;
  /** Bytes were thrown away: a response code if they were bad, else a Fault. */
  onFault(code: number): void;
  fail(error: ObexError): void;
  /** Called on each tick. Returns whether to keep the clock running. */
  onSilence(milliseconds: number): boolean;
}

/**
 * @internal Cuts a transport's bytes into packets and owns both packet buffers.
 *
 * OBEX has no frame marker, so only silence shows where a packet begins after damage.
 * A bad length or an overflow therefore throws bytes away until the line is quiet.
 */
export class PacketLink {
  /** The receive ring. The current packet always starts at slot 0. */
  readonly packet: Uint8Array;
  readonly reader: PacketReader;
  readonly writer: PacketWriter;
  /** The length of the packet that is being served, or 0. */
  held = 0;
  /** The largest packet that the peer takes. */
  peerLimit: number = Size.MinPacket;
  /** Room that optional parts need at the end of each outgoing packet. */
  reserved = 0;
  patience: number = Timing.HalfPacket;
  /** For how long nothing has been heard. */
  silence = 0;
  /** Set while packets are checked, which rules Single Response Mode out. */
  lockStep?: boolean;
  /** Sees each packet first. If it returns false, it has dealt with the packet. */
  screen?: () => boolean;

  private readonly ring: InputStreamBuffer;
  /** While bytes are being thrown away: the code to report, and how many remain at most. */
  private damage = 0;
  private toDiscard = 0;
  private ticking = false;
  private heard = 0;
  private readonly onTick = this.tick.bind(this);
  private readonly onTurn = this.serveWaiting.bind(this);

  constructor(
    readonly transport: ObexTransport,
    private readonly listener: LinkListener,
    readonly ownLimit: number,
    maxOutgoing: number,
  ) {
    const ring = (this.ring = new InputStreamBuffer(null, ownLimit));
    this.packet = ring.slots;
    this.reader = new PacketReader(ring.slots);
    this.writer = new PacketWriter(new Uint8Array(maxOutgoing), Size.MinPacket);
    ring.onData = this.serve.bind(this);
    ring.onOverflow = this.discardAll.bind(this);
    transport.listen(ring.feed.bind(ring), this.dropAll.bind(this, Fault.LinkLost));
  }

  /** Starts a packet that may be filled up to the size that both sides allow. */
  beginFull(code: number): PacketWriter {
    this.writer.limit = Math.min(this.peerLimit, this.writer.output.length) - this.reserved;
    this.writer.begin(code);
    return this.writer;
  }

  /** Sends the writer's packet. Parts that add headers wrap this. */
  send(): void {
    this.release();
    this.transmit();
  }

  /** Hands the writer's packet to the transport. A part that seals packets wraps this. */
  transmit(): void {
    this.transport.write(this.writer.output, this.writer.finishPacket());
  }

  /** Frees the held packet, so that the next can be served. */
  release(): void {
    this.ring.dropFront(this.held);
    this.held = 0;
    if (this.ring.tailSlot) this.transport.after(0, this.onTurn);
  }

  /** The first byte that waits behind the held packet, if any. */
  nextCode(): number | false {
    return this.ring.tailSlot > this.held && this.packet[this.held];
  }

  /** Throws input away until the line is quiet, then reports it. */
  discardAll(): void {
    this.damage = Code.BadRequest;
    this.toDiscard = Infinity;
  }

  /** Starts the clock. It stops by itself, so that an idle board can sleep. */
  watch(): void {
    if (!this.ticking) this.transport.after(Timing.Tick, this.onTick);
    this.ticking = true;
  }

  // The ring wakes us for a packet's first bytes, with `wakeAt` 0, and then for its last.
  private serve(): void {
    if (!this.ring.wakeAt && !this.readLength()) return;
    this.held = this.ring.wakeAt;
    this.ring.wakeAt = 0;
    try {
      if (!this.screen || this.screen()) this.listener.onPacket();
    } catch (error) {
      this.listener.fail(error as ObexError);
    }
  }

  private serveWaiting(): void {
    if (!this.ring.wakeAt && this.ring.tailSlot) this.serve();
  }

  /** Sets `wakeAt` to the packet's length once that is known. Returns whether all of it is here. */
  private readLength(): boolean {
    if (!this.ticking) this.watch();
    if (this.held || this.damage || this.ring.tailSlot < Size.Prefix) return this.passOver();
    const length = (this.packet[1] << 8) | this.packet[2];
    if (length >= Size.Prefix && length <= this.ownLimit) {
      return this.ring.tailSlot >= (this.ring.wakeAt = length);
    }
    if (length < Size.Prefix) this.discardAll();
    else {
      this.damage = Code.TooLarge;
      this.toDiscard = length;
    }
    return this.passOver();
  }

  /** Throws away what has come of a bad packet, if there is one. */
  private passOver(): false {
    if (this.held || !this.damage) return false;
    const count = Math.min(this.ring.tailSlot, this.toDiscard);
    this.ring.dropFront(count);
    if (!(this.toDiscard -= count)) this.report(this.damage);
    return false;
  }

  /** Throws away all but the held packet. */
  private dropAll(code: number): void {
    this.ring.tailSlot = this.held;
    this.ring.wakeAt = 0;
    this.report(code);
  }

  private report(code: number): void {
    this.damage = 0;
    try {
      this.listener.onFault(code);
    } catch (error) {
      this.listener.fail(error as ObexError);
    }
  }

  private tick(): void {
    const ring = this.ring;
    const heard = ring.base + ring.tailSlot;
    this.silence = heard === this.heard ? this.silence + Timing.Tick : 0;
    this.heard = heard;
    if (this.damage ? this.silence : ring.tailSlot && !this.held && this.silence >= this.patience) {
      this.dropAll(this.damage || Fault.Protocol);
    }
    this.ticking = false;
    if (this.listener.onSilence(this.silence) || ring.tailSlot || this.damage) this.watch();
  }
}
