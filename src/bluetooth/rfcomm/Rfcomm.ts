import { Fault, ObexError, obexError } from "../../io/error";
import { AclStream } from "../hci/AclStream";
import { Room } from "../codes";
import { DataChannel, Multiplexer, Port } from "./DataChannel";
import { Bytes, bytesAt, expectOfPeer, join } from "../fields";
import { frameCheck } from "./frameCheck";
import { Channel, ChannelUser } from "../l2cap/L2cap";
import { Frame, Message, Modem } from "./codes";

/** The link's one RFCOMM session, in either role. Either side may open data channels in it. */
export class Rfcomm implements Multiplexer {
  /** The L2CAP channel of the session, while there is one. */
  carrier?: Channel;
  /** Set while this side has started the session. A build without `dial` drops what it guards. */
  initiator?: boolean;

  /** Never changed in place, because a channel may go while the list is walked. */
  private dataChannels: DataChannel[] = [];
  private refusing = false;
  private started = false;

  constructor(private readonly lower: AclStream) {}

  /** Starts a session on an L2CAP channel that is being opened. Returns the channel's user. */
  attach(channel: Channel): ChannelUser {
    this.carrier = channel;
    this.refusing = false;
    return { onPayload: this.takeFrame.bind(this), onShut: this.detach.bind(this) };
  }

  /** Like `attach`, for the side that calls. */
  dial(channel: Channel): ChannelUser {
    this.initiator = true;
    return {
      onPayload: this.attach(channel).onPayload,
      onOpened: () => this.sendControl(0, Frame.Open),
      onShut: (error) => {
        this.detach(error);
        this.initiator = false;
      },
    };
  }

  /** A port with `onReady` calls the peer's channel of this number. Any other listens on its own. */
  addPort(serverChannel: number, port: Port): DataChannel {
    const data = new DataChannel(this.lower, this, serverChannel, port);
    this.dataChannels = this.dataChannels.concat(data);
    if (port.onReady && this.started) data.propose();
    return data;
  }

  /** Closes a channel for good. */
  removePort(data: DataChannel, error: ObexError): void {
    this.dataChannels = this.dataChannels.filter((other) => other !== data);
    if (data.established) this.sendControl(data.dlci(), Frame.Close);
    data.endData(error);
  }

  isCalling(serverChannel: number): boolean {
    return this.dataChannels.some(
      (data) => !!data.port.onReady && data.serverChannel === serverChannel,
    );
  }

  /** Lets no more data come in, for a link that is about to be ended. */
  refuseData(): void {
    this.refusing = true;
  }

  /** The controller has room again. @hot */
  flushAll(): void {
    const all = this.dataChannels;
    for (let at = 0; at < all.length; at++) all[at].flush();
  }

  largestFrame(): number {
    return this.carrier!.peerMtu - Room.RfcommOverhead;
  }

  sendMessage(code: number, values: Bytes): void {
    const header = [this.initiator ? 3 : 1, Frame.Data, ((values.length + 2) << 1) | 1];
    const frame = join(header, code, (values.length << 1) | 1, values, frameCheck(header, 0, 2));
    this.lower.post(this.carrier!.remoteId, frame);
  }

  sendControl(dlci: number, kind: Frame): void {
    // The address's second bit is set in the initiator's commands and in the answers to them.
    const isCommand = kind === Frame.Open || kind === Frame.Close;
    const header = [(dlci << 2) | (isCommand === !this.initiator ? 1 : 3), kind | Frame.Poll, 1];
    this.lower.post(this.carrier!.remoteId, join(header, frameCheck(header, 0, 3)));
  }

  private detach(error: ObexError): void {
    this.endAll(error);
    this.carrier = undefined;
  }

  private endAll(error: ObexError): void {
    this.started = false;
    this.dataChannels.forEach((data) => data.endData(error));
  }

  /** @hot */
  private channelAt(dlci: number): DataChannel | undefined {
    const all = this.dataChannels;
    for (let at = 0; at < all.length; at++) if (all[at].dlci() === dlci) return all[at];
    return undefined;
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
    const data = this.channelAt(dlci);
    if (kind !== Frame.Data) this.onControl(dlci, kind, data);
    else if (!dlci) this.onMessages(bytes, at, at + size);
    else if (data && data.established) data.takeData(credits, bytes, at, size);
    else this.sendControl(dlci, Frame.Refused);
  }

  private onControl(dlci: number, kind: number, data?: DataChannel): void {
    if (kind === Frame.Open) {
      const agreed = dlci ? data && !data.port.onReady && this.started : !this.initiator;
      this.sendControl(dlci, agreed ? Frame.Agreed : Frame.Refused);
      if (agreed && data) data.establish();
      else if (agreed) this.begin();
    } else if (kind === Frame.Agreed) {
      if (data) data.takeAgreement();
      else if (this.initiator && !dlci) this.begin();
    } else if (kind === Frame.Close || kind === Frame.Refused) {
      const known = dlci ? data && data.established : this.started;
      const error = obexError(Fault.LinkLost, "The peer closed the channel");
      if (kind === Frame.Close) this.sendControl(dlci, known ? Frame.Agreed : Frame.Refused);
      if (data) data.endData(error);
      else if (!dlci) this.endAll(error);
    }
  }

  private begin(): void {
    if (!this.started) this.dataChannels.forEach((data) => data.port.onReady && data.propose());
    this.started = true;
  }

  private onMessages(bytes: Uint8Array, at: number, end: number): void {
    while (at < end) {
      const code = bytes[at++];
      let size = bytes[at] >> 1;
      if (!(bytes[at++] & 1)) size |= bytes[at++] << 7;
      expectOfPeer(this.started && at + size <= end, "RFCOMM message");
      if ((code | Message.Command) === Message.Parameters) {
        expectOfPeer(size === 8, "RFCOMM message");
        const dlci = bytes[at] & 0x3f;
        const data = this.channelAt(dlci);
        if (data) data.takeParameters(code === Message.Parameters, bytes, at);
        else if (code === Message.Parameters) this.sendControl(dlci, Frame.Refused);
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
    if (flow) this.dataChannels.forEach((each) => each.stopOrGo(code === Message.FlowOff));
    const data = modem && this.channelAt(values[0] >> 2);
    if (!data) return;
    data.stopOrGo(!!(values[1] & Modem.Stop));
    // Data may flow once the peer has told its modem status.
    if (data.port.onReady && data.established) data.port.onReady();
  }
}
