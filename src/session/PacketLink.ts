import { Fault, ObexError } from "../io/error";
import { InputStreamBuffer } from "../io/InputStreamBuffer";
import { SLOW_CHECKS } from "../io/quirks";
import { Code, Size } from "../protocol/codes";
import { WireValue } from "../protocol/HeaderSet";
import { decodeHeader, findHeader, headerEnd, PacketReader } from "../protocol/PacketReader";
import { PacketWriter } from "../protocol/PacketWriter";
import { ObexTransport } from "./ObexTransport";

const enum Timing {
  /** Silence is counted in ticks, so that no chunk has to read a clock. */
  Tick = 250,
  /** With the tick that notices the last byte, a half packet goes within 1.75 s. */
  HalfPacket = 1500,
  /** A checked packet will be sent again, so there is little to lose by giving up on it early. */
  CheckedHalfPacket = 500,
}

/** A slow processor checks a packet in pieces of this size, while the rest is on its way. */
const GROWTH = 256;

/** @closed */
export interface LinkListener {
  /** `count` bytes of a checked packet are in `packet`. Only with SLOW_CHECKS. */
  onGrowth(count: number): void;
  /** A whole packet is in `packet`. It stays there until `release`. */
  run(): void;
  /** Bytes were thrown away: a response code if they were bad, else a Fault. */
  onFault(code: number): void;
  /** Called on each silent tick. Returns whether to keep the clock running. */
  onSilence(milliseconds: number): boolean;
  /** `onFault` has thrown. */
  fail(error: ObexError): void;
}

/**
 * Cuts a transport's bytes into packets and owns both packet buffers.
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
  /** Where its headers end, short of any that a part has taken off. */
  heldEnd = 0;
  /** The largest packet that the peer takes. */
  peerLimit: number = Size.MinPacket;
  /** Whether damaged packets are found out and sent again. */
  checked?: boolean;
  /** With SLOW_CHECKS: tells the packet that is in the ring from those before it. */
  arrivals = 0;

  /** For how long nothing has been heard, and no request or body has been sent. */
  private silence = 0;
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
  }

  /** Takes the port over. A guest will give it back. */
  listen(guest?: boolean): void {
    const { listener } = this;
    const serve = listener.run.bind(listener);
    const inlet = this.ring.inlet(this.hold.bind(this), this.discardAll.bind(this), serve);
    this.transport.listen(inlet, this.dropAll.bind(this, Fault.LinkLost), guest);
  }

  setPeerLimit(size: number): void {
    this.peerLimit = size;
  }

  setChecked(checked: boolean): void {
    if (checked !== this.checked) this.writer.setCautious(checked);
    this.checked = checked;
  }

  /** Starts a packet that may be filled up to `spare` bytes short of what both sides allow. */
  begin(code: number, spare: number): PacketWriter {
    this.silence = 0;
    this.writer.limitTo(this.peerLimit, spare);
    this.writer.begin(code);
    return this.writer;
  }

  /** Hands the writer's packet to the transport. @hot */
  write(): void {
    this.transport.write(this.writer.output, this.writer.finishPacket());
  }

  /** Writes the last packet again, since the line has damaged it. */
  repeat(): void {
    this.writer.shrink();
    this.write();
  }

  /** One header of the held packet, whose headers begin `at`. Throws if they are malformed. */
  header(id: number, at: number): WireValue | undefined {
    const found = findHeader(this.packet, id, at, this.heldEnd);
    if (!found) return undefined;
    return decodeHeader(this.packet, found, headerEnd(this.packet, found, this.heldEnd));
  }

  /** The same header's size with its prefix, or 0. */
  headerSize(id: number, at: number): number {
    const found = findHeader(this.packet, id, at, this.heldEnd);
    return found && headerEnd(this.packet, found, this.heldEnd) - found;
  }

  /** Hides the held packet's last bytes from whoever reads it next. */
  takeOff(count: number): void {
    this.heldEnd -= count;
  }

  /** Frees the held packet, so that the next can be served. @hot */
  release(): void {
    this.ring.dropFront(this.held);
    this.held = 0;
    if (this.ring.tailSlot) this.transport.after(0, this.onTurn);
  }

  /** How many bytes have come behind the held packet. They follow it in `packet`. */
  behind(): number {
    return this.ring.tailSlot - this.held;
  }

  /** Gives the held packet up as damaged, with all that follows it. */
  reject(): void {
    this.release();
    this.discardAll();
  }

  /** Throws input away until the line is quiet, then reports it. */
  discardAll(): void {
    this.damage = Code.BadRequest;
    this.toDiscard = Infinity;
  }

  /** Starts the clock. It stops by itself, so that an idle board can sleep. @warm */
  watch(): void {
    if (!this.ticking) this.transport.after(Timing.Tick, this.onTick);
    this.ticking = true;
  }

  // The ring wakes us for a packet's first bytes, with `wakeAt` 0, and then for its last.
  /** Returns the length of a packet that has just become whole. @hot */
  private hold(): number | false {
    return (
      !this.held &&
      (SLOW_CHECKS ? this.follow() : this.ring.wakeAt || this.readLength()) &&
      (this.held = this.heldEnd = this.ring.wakeAt)
    );
  }

  /** Like `readLength`, but has the ring wake us in the middle of a checked packet too. @hot */
  private follow(): boolean {
    const { ring } = this;
    if (!ring.wakeAt) this.arrivals = (this.arrivals + 1) & 0xffff;
    if (this.readLength()) return true;
    if (!this.checked || !ring.wakeAt) return false;
    ring.want(Math.min(ring.wakeAt, ring.tailSlot + GROWTH));
    this.listener.onGrowth(ring.tailSlot);
    return false;
  }

  private serveWaiting(): void {
    if (!this.ring.wakeAt && this.ring.tailSlot && this.hold()) this.listener.run();
  }

  /** Has the ring wait for the whole packet, once its length is known. Returns whether all of it is here. @hot */
  private readLength(): boolean {
    if (!this.ticking) this.watch();
    const length = (this.packet[1] << 8) | this.packet[2];
    if (!this.damage && this.ring.tailSlot < Size.Prefix) return false;
    if (this.damage || length < Size.Prefix || length > this.ownLimit) return this.passOver(length);
    return this.ring.want(length);
  }

  /** Throws away what has come of a bad packet. */
  private passOver(length: number): false {
    if (!this.damage) {
      this.damage = Code.TooLarge;
      this.toDiscard = length;
      if (length < Size.Prefix) this.discardAll();
    }
    const count = Math.min(this.ring.tailSlot, this.toDiscard);
    this.ring.dropFront(count);
    if (!(this.toDiscard -= count)) this.report(this.damage);
    return false;
  }

  /** Throws away all but the held packet. */
  private dropAll(code: number): void {
    this.ring.keepFront(this.held);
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
    const { ring, heard } = this;
    this.heard = ring.base + ring.tailSlot;
    this.silence = this.heard === heard ? this.silence + Timing.Tick : 0;
    this.ticking = false;
    if (!this.silence) return this.watch();
    const patience = this.checked ? Timing.CheckedHalfPacket : Timing.HalfPacket;
    if (this.damage || (ring.tailSlot && !this.held && this.silence >= patience)) {
      this.dropAll(this.damage || Fault.Protocol);
    }
    if (this.listener.onSilence(this.silence) || ring.tailSlot || this.damage) this.watch();
  }
}
