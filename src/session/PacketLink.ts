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
  /** A whole packet is in `bytes`. It stays there until `release` or `send`. */
  onPacket(): void;
  /** Bytes were thrown away: a response code if they were bad, else a timeout or a lost link. */
  onFault(code: number): void;
  onError(error: ObexError): void;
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
  readonly bytes: Uint8Array;
  readonly reader: PacketReader;
  readonly writer: PacketWriter;
  /** The length of the packet that is being served, or 0. */
  held = 0;
  /** The largest packet that the peer takes. */
  peerLimit: number = Size.MinPacket;
  /** Room that optional parts need at the end of each outgoing packet. */
  reserved = 0;
  patience: number = Timing.HalfPacket;
  /** Sees each packet first. If it returns false, it has dealt with the packet. */
  screen?: () => boolean;

  private readonly ring: InputStreamBuffer;
  /** While bytes are being thrown away: the code to report, and how many remain at most. */
  private damage = 0;
  private toDiscard = 0;
  private serving = false;
  private ticking = false;
  private silence = 0;
  private heard = 0;
  private readonly onTick = this.tick.bind(this);

  constructor(
    readonly transport: ObexTransport,
    private readonly listener: LinkListener,
    readonly maxPacket: number,
    maxOutgoing: number,
  ) {
    const ring = (this.ring = new InputStreamBuffer(null, maxPacket));
    this.bytes = ring.bytes;
    this.reader = new PacketReader(ring.bytes);
    this.writer = new PacketWriter(new Uint8Array(maxOutgoing), Size.MinPacket);
    ring.onData = this.serve.bind(this);
    ring.onOverflow = this.discard.bind(this, Code.BadRequest, Infinity);
    transport.listen(ring.feed.bind(ring), this.dropAll.bind(this, Fault.LinkLost));
  }

  /** Starts a packet that may be filled up to the size that both sides allow. */
  beginFull(code: number): PacketWriter {
    this.writer.limit = Math.min(this.peerLimit, this.writer.bytes.length) - this.reserved;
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
    this.silence = 0;
    this.transport.write(this.writer.bytes, this.writer.finishPacket());
  }

  /** Frees the held packet, so that the next can be served. */
  release(): void {
    this.ring.shift(this.held);
    this.held = 0;
    if (!this.serving && this.ring.end) this.transport.after(0, this.ring.onData!);
  }

  /** The first byte that waits behind the held packet, if any. */
  nextCode(): number | false {
    return this.ring.end > this.held && this.bytes[this.held];
  }

  /** Throws input away, `count` bytes or until silence, then reports `code`. */
  discard(code: number, count: number): void {
    this.damage = code;
    this.toDiscard = count;
    this.ring.wakeAt = 0;
  }

  /** Starts the clock. It stops by itself, so that an idle board can sleep. */
  watch(): void {
    if (!this.ticking) this.transport.after(Timing.Tick, this.onTick);
    this.ticking = true;
  }

  private serve(): void {
    if (this.serving) return;
    this.serving = true;
    const { ring, bytes } = this;
    while (!this.held) {
      const length = ring.end < Size.Prefix ? Size.Prefix : (bytes[1] << 8) | bytes[2];
      if (this.damage || length < Size.Prefix || length > this.maxPacket) {
        if (this.passOver(length)) break;
      } else if (ring.end < length) {
        ring.wakeAt = ring.end && length;
        break;
      } else this.deliver(length);
    }
    this.serving = false;
    if (!this.ticking) this.watch();
  }

  private deliver(length: number): void {
    this.held = length;
    try {
      if (!this.screen || this.screen()) this.listener.onPacket();
    } catch (error) {
      this.listener.onError(error as ObexError);
    }
  }

  /** Throws away what has come of a bad packet. Returns whether more of it is to come. */
  private passOver(length: number): boolean {
    if (!this.damage) {
      if (length < Size.Prefix) this.discard(Code.BadRequest, Infinity);
      else this.discard(Code.TooLarge, length);
    }
    const count = Math.min(this.ring.end, this.toDiscard);
    this.ring.shift(count);
    if ((this.toDiscard -= count)) return true;
    this.report(this.damage);
    return false;
  }

  /** Throws away all but the held packet. */
  private dropAll(code: number): void {
    this.ring.end = this.held;
    this.ring.wakeAt = 0;
    this.report(code);
  }

  private report(code: number): void {
    this.damage = 0;
    try {
      this.listener.onFault(code);
    } catch (error) {
      this.listener.onError(error as ObexError);
    }
  }

  private tick(): void {
    const ring = this.ring;
    const heard = ring.base + ring.end;
    this.silence = heard === this.heard ? this.silence + Timing.Tick : 0;
    this.heard = heard;
    if (this.damage ? this.silence : ring.end && !this.held && this.silence >= this.patience) {
      this.dropAll(this.damage || Fault.Timeout);
    }
    this.ticking = false;
    if (this.listener.onSilence(this.silence) || ring.end || this.damage) this.watch();
  }
}
