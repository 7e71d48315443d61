import { ObexError } from "../../io/error";
import { AclStream } from "../hci/AclStream";
import { Room } from "../codes";
import { Bytes, expectOfPeer, join, little, readLittle } from "../fields";
import { frameCheck } from "./frameCheck";
import { Channel } from "../l2cap/L2cap";
import { Credits, Frame, Message, Modem } from "./codes";

const DEFAULT_FRAME = 127;

/** Whoever has a data channel. */
export interface Port {
  onBytes: (chunk: Uint8Array) => void;
  onHungUp: (error: ObexError) => void;
  /** Only a port of the side that calls has this. */
  onReady?: () => void;
}

/** What a data channel needs of its session. @closed */
export interface Multiplexer {
  readonly carrier?: Channel;
  readonly initiator?: boolean;
  largestFrame(): number;
  sendMessage(code: number, values: Bytes): void;
  sendControl(dlci: number, kind: Frame): void;
}

/** One RFCOMM data channel, opened by either side. One that listens serves peer after peer. */
export class DataChannel {
  established = false;

  /** This side has asked the peer to open it. */
  private requested?: boolean;
  private onFlushed?: () => void;
  private frameSize = DEFAULT_FRAME;
  /** Without credits, which peers from before Bluetooth 1.1 lack, the peer says stop and go. */
  private credited = false;
  private paused = false;
  private ownCredits = 0;
  private peerCredits = 0;
  /** A copy, because the session may reuse its array while the peer withholds credits. */
  private readonly outbox = new Uint8Array(Room.Outbox);
  private outboxAt = 0;
  private outboxEnd = 0;

  /** @param serverChannel the number in the SDP record of the side that listens */
  constructor(
    private readonly lower: AclStream,
    private readonly mux: Multiplexer,
    readonly serverChannel: number,
    public port: Port,
  ) {}

  handOver(port: Port): void {
    this.port = port;
  }

  /** The lowest bit is set if the side that listens has started the session. @hot */
  dlci(): number {
    return (this.serverChannel << 1) | (!this.mux.initiator === !this.port.onReady ? 0 : 1);
  }

  /** For the side that calls, once the session has started. */
  propose(): void {
    this.sendParameters(Message.Parameters, Credits.Offered, 0, this.mux.largestFrame());
  }

  /** Nothing more is sent, so that the peer never sees what lies behind a gap. */
  stall(): void {
    this.paused = true;
  }

  /** @hot */
  enqueue(bytes: Uint8Array, length: number): void {
    if (!this.established) return;
    expectOfPeer(this.outboxEnd + length <= Room.Outbox, "flow control");
    this.outbox.set(bytes.subarray(0, length), this.outboxEnd);
    this.outboxEnd += length;
    this.flush();
  }

  /** Calls back once, when all that was written has gone to the controller. */
  whenFlushed(callback: () => void): void {
    this.onFlushed = callback;
    this.flush();
  }

  /** Sends what credits allow, and gives the peer new ones. @hot */
  flush(): void {
    while (this.established && this.lower.isFree()) {
      const allowed = !this.paused && (this.ownCredits || !this.credited);
      const size = allowed ? Math.min(this.outboxEnd - this.outboxAt, this.frameSize) : 0;
      // Credits ride on data. They get a frame of their own only when the peer runs short.
      if (!size && !(this.credited && this.peerCredits < 2)) break;
      this.sendData(size);
    }
    const { onFlushed } = this;
    if (!onFlushed || this.outboxEnd) return;
    this.onFlushed = undefined;
    onFlushed();
  }

  /** @hot */
  takeData(credits: number, bytes: Uint8Array, at: number, size: number): void {
    this.ownCredits += credits;
    if (size) {
      if (this.peerCredits) this.peerCredits--;
      // The credit goes back only after this call, in which flash is written.
      this.port.onBytes(bytes.subarray(at, at + size));
    }
    this.flush();
  }

  takeParameters(asked: boolean, bytes: Uint8Array, at: number): void {
    if (!this.established) {
      this.credited = (bytes[at + 1] & 0xf0) === (asked ? Credits.Offered : Credits.Agreed);
      this.frameSize = readLittle(bytes, at + 4) || DEFAULT_FRAME;
      this.fitFrames();
      this.ownCredits = bytes[at + 7] & 7;
      this.peerCredits = Credits.Window;
      if (this.port.onReady && !asked) {
        this.requested = true;
        this.mux.sendControl(this.dlci(), Frame.Open);
      }
    }
    if (!asked) return;
    const flow = this.credited && !this.established ? Credits.Agreed : 0;
    this.sendParameters(Message.Parameters & ~Message.Command, flow, bytes[at + 2], this.frameSize);
  }

  /** The peer has said yes to something. It may have been the end of this number's last channel. */
  takeAgreement(): void {
    if (this.requested) this.establish();
  }

  establish(): void {
    if (this.established) return;
    this.established = true;
    this.fitFrames();
    this.mux.sendMessage(Message.ModemStatus, [(this.dlci() << 2) | 3, Modem.Ready]);
  }

  stopOrGo(stop: boolean): void {
    this.paused = stop && !this.credited;
    this.flush();
  }

  endData(error: ObexError): void {
    const inUse = this.established || this.port.onReady;
    this.established = this.credited = this.paused = false;
    this.outboxAt = this.outboxEnd = 0;
    this.frameSize = DEFAULT_FRAME;
    this.onFlushed = undefined;
    if (inUse) this.port.onHungUp(error);
  }

  private fitFrames(): void {
    this.frameSize = Math.min(this.frameSize, this.mux.largestFrame());
  }

  /** @hot */
  private sendData(size: number): void {
    const frame = this.lower.leaving;
    const granted = this.credited ? Credits.Window - this.peerCredits : 0;
    let at: number = Room.L2capHeader;
    frame[at++] = (this.dlci() << 2) | (this.mux.initiator ? 3 : 1);
    frame[at++] = granted ? Frame.Data | Frame.Poll : Frame.Data;
    frame[at++] = size < 0x80 ? (size << 1) | 1 : size << 1;
    if (size >= 0x80) frame[at++] = size >> 7;
    if (granted) frame[at++] = granted;
    this.peerCredits += granted;
    if (size) {
      frame.set(this.outbox.subarray(this.outboxAt, this.outboxAt + size), at);
      this.outboxAt += size;
      if (this.outboxAt === this.outboxEnd) this.outboxAt = this.outboxEnd = 0;
      if (this.credited) this.ownCredits--;
    }
    frame[at + size] = frameCheck(frame, Room.L2capHeader, 2);
    this.lower.sendBuilt(this.mux.carrier!.remoteId, at + size + 1 - Room.L2capHeader);
  }

  private sendParameters(code: number, flow: number, priority: number, frameSize: number): void {
    const credits = flow ? Credits.Window : 0;
    this.mux.sendMessage(code, join(this.dlci(), flow, priority, 0, little(frameSize), 0, credits));
  }
}
