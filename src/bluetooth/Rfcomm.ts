import { Fault, ObexError, obexError } from "../io/error";
import { AclStream } from "./AclStream";
import { Room } from "./codes";
import { Bytes, bytesAt, expectOfPeer, join, little, readLittle } from "./fields";
import { frameCheck } from "./frameCheck";
import { Channel, ChannelUser } from "./L2cap";

const enum Frame {
  Open = 0x2f,
  Agreed = 0x63,
  Refused = 0x0f,
  Close = 0x43,
  Data = 0xef,
  /** On a data frame, this bit says that a byte of credits comes first. */
  Poll = 0x10,
}

/** The multiplexer's commands. A response has the same code without the Command bit. */
const enum Message {
  Command = 0x02,
  Parameters = 0x83,
  ModemStatus = 0xe3,
  PortSettings = 0x93,
  LineStatus = 0x53,
  Test = 0x23,
  FlowOn = 0xa3,
  FlowOff = 0x63,
  NotSupported = 0x11,
}

const enum Credits {
  Offered = 0xf0,
  Agreed = 0xe0,
  /** Frames that the peer may have under way. They must fit the UART's buffer. */
  Window = 3,
}

const DEFAULT_FRAME = 127;
/** Ready to communicate, ready to receive, data valid. */
const MODEM_READY = 0x8d;
const MODEM_STOP = 0x02;

/** Whoever has the data channel. */
export interface Port {
  onBytes: (chunk: Uint8Array) => void;
  onHungUp: (error: ObexError) => void;
  /** For a port of the side that calls. */
  onReady?: () => void;
}

/** One RFCOMM session with one data channel, in either role. */
export class Rfcomm {
  /** The L2CAP channel of the session, while there is one. */
  carrier?: Channel;
  port?: Port;

  /** Set while this side has started the session. A build without `dial` drops what it guards. */
  private initiator?: boolean;
  private onFlushed?: () => void;
  private refusing = false;
  private started = false;
  private dlci = 0;
  private established = false;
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

  constructor(private readonly lower: AclStream) {}

  /** Starts a session on an L2CAP channel that is being opened. Returns the channel's user. */
  attach(channel: Channel, serverChannel: number, port: Port): ChannelUser {
    this.carrier = channel;
    this.port = port;
    this.dlci = serverChannel << 1;
    this.refusing = false;
    return { onPayload: this.takeFrame.bind(this), onShut: this.detach.bind(this) };
  }

  /** Like `attach`, for the side that calls. */
  dial(channel: Channel, serverChannel: number, port: Port): ChannelUser {
    this.initiator = true;
    return {
      onPayload: this.attach(channel, serverChannel, port).onPayload,
      onOpened: () => this.sendControl(0, Frame.Open),
      onShut: (error) => {
        this.detach(error);
        this.initiator = false;
      },
    };
  }

  /** @hot */
  enqueue(bytes: Uint8Array, length: number): void {
    if (!this.established) return;
    expectOfPeer(this.outboxEnd + length <= Room.Outbox, "flow control");
    this.outbox.set(bytes.subarray(0, length), this.outboxEnd);
    this.outboxEnd += length;
    this.flush();
  }

  /** Lets no more data pass in either direction, for a link that is about to be ended. */
  refuseData(): void {
    this.paused = this.refusing = true;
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

  private detach(error: ObexError): void {
    this.started = false;
    this.carrier = undefined;
    this.endData(error);
    this.port = undefined;
  }

  /** @hot */
  private sendData(size: number): void {
    const frame = this.lower.leaving;
    const granted = this.credited ? Credits.Window - this.peerCredits : 0;
    let at: number = Room.L2capHeader;
    frame[at++] = (this.dlci << 2) | (this.initiator ? 3 : 1);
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
    this.lower.sendBuilt(this.carrier!.remoteId, at + size + 1 - Room.L2capHeader);
  }

  /** @hot */
  private takeFrame(bytes: Uint8Array, start: number, end: number): void {
    if (this.refusing) return;
    const dlci = bytes[start] >> 2;
    const kind = bytes[start + 1] & ~Frame.Poll;
    let at = start + 3;
    let size = bytes[start + 2] >> 1;
    if (!(bytes[start + 2] & 1)) size |= bytes[at++] << 7;
    const check = frameCheck(bytes, start, kind === Frame.Data ? 2 : at - start);
    const credits = dlci && bytes[start + 1] === (Frame.Data | Frame.Poll) ? bytes[at++] : 0;
    // Passing over a damaged frame would leave a hole in the file.
    expectOfPeer(at + size + 1 === end && bytes[end - 1] === check, "RFCOMM frame");
    if (kind !== Frame.Data) return this.onControl(dlci, kind);
    if (!dlci) return this.onMessages(bytes, at, at + size);
    if (dlci !== this.dlci || !this.established) return this.sendControl(dlci, Frame.Refused);
    this.ownCredits += credits;
    if (size) {
      if (this.peerCredits) this.peerCredits--;
      // The credit goes back only after this call, in which flash is written.
      this.port!.onBytes(bytes.subarray(at, at + size));
    }
    this.flush();
  }

  private onControl(dlci: number, kind: number): void {
    const ours = dlci === this.dlci;
    if (kind === Frame.Open) {
      const agreed = !this.initiator && (!dlci || (ours && this.started));
      this.sendControl(dlci, agreed ? Frame.Agreed : Frame.Refused);
      if (agreed && dlci) this.establish();
      else if (agreed) this.started = true;
    } else if (this.initiator && kind === Frame.Agreed) {
      if (ours) this.establish();
      else if (!dlci && !this.started) {
        this.started = true;
        this.sendParameters(Message.Parameters, Credits.Offered, 0, this.largestFrame());
      }
    } else if (kind === Frame.Close || kind === Frame.Refused) {
      const known = dlci ? ours && this.established : this.started;
      if (kind === Frame.Close) this.sendControl(dlci, known ? Frame.Agreed : Frame.Refused);
      if (!dlci) this.started = false;
      if (!dlci || ours) this.endData(obexError(Fault.LinkLost, "The peer closed the channel"));
    }
  }

  private onMessages(bytes: Uint8Array, at: number, end: number): void {
    while (at < end) {
      const code = bytes[at++];
      let size = bytes[at] >> 1;
      if (!(bytes[at++] & 1)) size |= bytes[at++] << 7;
      expectOfPeer(this.started && at + size <= end, "RFCOMM message");
      if ((code | Message.Command) === Message.Parameters) {
        expectOfPeer(size === 8, "RFCOMM message");
        this.onParameters(code, bytes, at);
      } else if (code & Message.Command) {
        // An answer has to fit one short frame.
        this.onCommand(code, bytesAt(bytes, at, Math.min(size, this.largestFrame() - 2, 125)));
      }
      at += size;
    }
  }

  private onCommand(code: number, values: Bytes): void {
    const modem = code === Message.ModemStatus;
    const flow = code === Message.FlowOn || code === Message.FlowOff;
    if (code === Message.PortSettings && values.length === 1) {
      // There is no real port, so a question gets the defaults: 9600 baud, 8N1.
      values = join(values, 3, 3, 0, 0x11, 0x13, 0x7f, 0x3f);
    }
    const echoed =
      code === Message.PortSettings || code === Message.LineStatus || code === Message.Test;
    if (!modem && !flow && !echoed) return this.sendMessage(Message.NotSupported, [code]);
    this.sendMessage(code & ~Message.Command, values);
    if (!flow && !(modem && values[0] >> 2 === this.dlci)) return;
    this.paused = !this.credited && (flow ? code === Message.FlowOff : !!(values[1] & MODEM_STOP));
    // Data may flow once the peer has told its modem status.
    if (modem && this.established && this.port!.onReady) this.port!.onReady();
    this.flush();
  }

  private onParameters(code: number, bytes: Uint8Array, at: number): void {
    const dlci = bytes[at] & 0x3f;
    const asked = code === Message.Parameters;
    if (dlci !== this.dlci) return asked ? this.sendControl(dlci, Frame.Refused) : undefined;
    if (!this.established) {
      this.credited = (bytes[at + 1] & 0xf0) === (asked ? Credits.Offered : Credits.Agreed);
      this.frameSize = Math.min(readLittle(bytes, at + 4) || DEFAULT_FRAME, this.largestFrame());
      this.ownCredits = bytes[at + 7] & 7;
      this.peerCredits = Credits.Window;
      if (this.initiator && !asked) this.sendControl(dlci, Frame.Open);
    }
    if (!asked) return;
    const flow = this.credited && !this.established ? Credits.Agreed : 0;
    this.sendParameters(Message.Parameters & ~Message.Command, flow, bytes[at + 2], this.frameSize);
  }

  private establish(): void {
    if (this.established) return;
    this.established = true;
    this.frameSize = Math.min(this.frameSize, this.largestFrame());
    this.sendMessage(Message.ModemStatus, [(this.dlci << 2) | 3, MODEM_READY]);
  }

  private endData(error: ObexError): void {
    const inUse = this.established || this.initiator;
    this.established = this.credited = this.paused = false;
    this.outboxAt = this.outboxEnd = 0;
    this.frameSize = DEFAULT_FRAME;
    this.onFlushed = undefined;
    if (inUse) this.port!.onHungUp(error);
  }

  private largestFrame(): number {
    return this.carrier!.peerMtu - Room.RfcommOverhead;
  }

  private sendParameters(code: number, flow: number, priority: number, frameSize: number): void {
    const credits = flow ? Credits.Window : 0;
    this.sendMessage(code, join(this.dlci, flow, priority, 0, little(frameSize), 0, credits));
  }

  private sendMessage(code: number, values: Bytes): void {
    const header = [this.initiator ? 3 : 1, Frame.Data, ((values.length + 2) << 1) | 1];
    const frame = join(header, code, (values.length << 1) | 1, values, frameCheck(header, 0, 2));
    this.lower.post(this.carrier!.remoteId, frame);
  }

  private sendControl(dlci: number, kind: Frame): void {
    // The address's second bit is set in the initiator's commands and in the answers to them.
    const header = [
      (dlci << 2) | (this.initiator && kind !== Frame.Open ? 1 : 3),
      kind | Frame.Poll,
      1,
    ];
    this.lower.post(this.carrier!.remoteId, join(header, frameCheck(header, 0, 3)));
  }
}
