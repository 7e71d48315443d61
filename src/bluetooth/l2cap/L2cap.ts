import { Fault, ObexError, obexError } from "../../io/error";
import { AclStream, FrameReader } from "../hci/AclStream";
import { Room } from "../codes";
import { Bytes, bytesAt, expectOfPeer, join, little, readLittle } from "../fields";

const enum Signal {
  Reject = 1,
  Connect,
  ConnectReply,
  Configure,
  ConfigureReply,
  Disconnect,
  DisconnectReply,
  Echo,
  EchoReply,
  Information,
  InformationReply,
}

export const enum Verdict {
  Accepted,
  Pending,
  NoSuchPsm,
  NoResources = 4,
}

const enum Configured {
  Theirs = 1,
  Ours,
  Both,
}

const enum Option {
  Mtu = 1,
  Mode = 4,
  LastKnown = 7,
  Hint = 0x80,
}

const enum Channels {
  Signalling = 1,
  First = 0x40,
  Most = 4,
}
/** The most data in one signalling command that every peer takes. */
const SIGNAL_ROOM = Room.LeastMtu - 4;

/** A channel as others see it. */
export interface Channel {
  readonly localId: number;
  /** 0 until the peer has accepted. */
  readonly remoteId: number;
  readonly peerMtu: number;
}

/** A protocol on top of L2CAP. What it throws ends the link. */
export interface ChannelUser {
  onPayload(bytes: Uint8Array, start: number, end: number): void;
  onOpened?(): void;
  onShut?(error: ObexError): void;
}

interface OwnChannel {
  localId: number;
  remoteId: number;
  peerMtu: number;
  configured: number;
  /** The identifier of the last request to connect or configure, whichever side sent it. */
  requestId: number;
  user?: ChannelUser;
}

function tellShut({ user }: OwnChannel, error: ObexError): void {
  if (user && user.onShut) user.onShut(error);
}

/** Channels in basic mode. */
export class L2cap implements FrameReader {
  private channels: (OwnChannel | undefined)[] = [];
  private lastId = 0;

  /** @param onWanted a peer wants a channel: this must call `decide` */
  constructor(
    private readonly acl: AclStream,
    private readonly onWanted: (psm: number, channel: Channel) => void,
  ) {}

  /** Asks the peer for a channel, which is then given to someone with `assignTo`. */
  openChannel(psm: number): Channel {
    const channel = this.addChannel(0, 0);
    expectOfPeer(channel, "number of channels");
    channel.requestId = this.ask(Signal.Connect, join(little(psm), little(channel.localId)));
    return channel;
  }

  assignTo(channel: Channel, user?: ChannelUser): void {
    this.channelOf(channel.localId)!.user = user;
  }

  closeChannel(channel: Channel): void {
    // Its number stays taken until the peer confirms.
    this.assignTo(channel);
    this.ask(Signal.Disconnect, join(little(channel.remoteId), little(channel.localId)));
  }

  /** Answers a peer that wants a channel. After Pending, there must be another verdict. */
  decide(wanted: Channel, verdict: Verdict, user?: ChannelUser): void {
    const channel = this.channelOf(wanted.localId)!;
    channel.user = user;
    this.sendVerdict(channel.requestId, channel.localId, channel.remoteId, verdict);
    if (verdict === Verdict.Accepted) this.configure(channel);
    else if (verdict !== Verdict.Pending) this.shut(channel);
  }

  isLive(channel: Channel): boolean {
    return this.channelOf(channel.localId) === channel;
  }

  shutAll(error: ObexError): void {
    const all = this.channels;
    this.channels = [];
    all.forEach((channel) => channel && tellShut(channel, error));
  }

  /** @hot */
  deliver(channelId: number, bytes: Uint8Array, start: number, end: number): void {
    const channel = this.channelOf(channelId);
    if (channel && channel.configured === Configured.Both && channel.user) {
      return channel.user.onPayload(bytes, start, end);
    }
    while (channelId === Channels.Signalling && start < end) {
      const next = start + 4 + readLittle(bytes, start + 2);
      expectOfPeer(next <= end, "L2CAP signal");
      this.onSignal(bytes[start], bytes[start + 1], bytes, start + 4, next);
      start = next;
    }
  }

  private onSignal(code: number, id: number, bytes: Uint8Array, at: number, end: number): void {
    const size = end - at;
    const first = readLittle(bytes, at);
    const second = readLittle(bytes, at + 2);
    const channel = this.channelOf(first);
    if (code === Signal.Echo) {
      this.signal(Signal.EchoReply, id, bytesAt(bytes, at, Math.min(size, SIGNAL_ROOM)));
    } else if (code === Signal.Information && size >= 2) {
      // Question 2 is for the extended features, of which there are none.
      const answer = first === 2 ? [0, 0, 0, 0, 0, 0] : [1, 0];
      this.signal(Signal.InformationReply, id, join(little(first), answer));
    } else if (code === Signal.Connect && size >= 4) {
      const wanted = second >= Channels.First && this.addChannel(second, id);
      if (wanted) this.onWanted(first, wanted);
      else this.sendVerdict(id, 0, second, Verdict.NoResources);
    } else if ((code === Signal.Configure || code === Signal.Disconnect) && size >= 4) {
      // Reason 2: no such channel.
      if (!channel) this.signal(Signal.Reject, id, join(2, 0, little(first), 0, 0));
      else if (code === Signal.Configure) this.onConfigure(channel, id, bytes, at + 2, end);
      else if (second === channel.remoteId) {
        this.signal(Signal.DisconnectReply, id, bytesAt(bytes, at, 4));
        this.shut(channel);
      }
    } else if (code === Signal.ConnectReply && size >= 8) {
      this.onVerdict(this.channelOf(second), first, readLittle(bytes, at + 4));
    } else if (code === Signal.ConfigureReply && size >= 6) {
      // Only defaults were asked for, so there is nothing else to offer.
      expectOfPeer(!readLittle(bytes, at + 4), "L2CAP configuration");
      if (channel) this.advance(channel, Configured.Ours);
    } else if (code === Signal.DisconnectReply && size >= 4) {
      const closed = this.channelOf(second);
      if (closed && !closed.user) this.shut(closed);
    } else if (code === Signal.Reject) {
      this.channels.forEach((asked) => {
        if (asked && asked.requestId === id && asked.configured !== Configured.Both)
          this.shut(asked);
      });
    } else this.signal(Signal.Reject, id, [0, 0]);
  }

  private onVerdict(channel: OwnChannel | undefined, remoteId: number, verdict: number): void {
    if (!channel || channel.remoteId || verdict === Verdict.Pending) return;
    if (verdict !== Verdict.Accepted) return this.shut(channel);
    channel.remoteId = remoteId;
    this.configure(channel);
  }

  private onConfigure(
    channel: OwnChannel,
    id: number,
    bytes: Uint8Array,
    at: number,
    end: number,
  ): void {
    const more = bytes[at] & 1;
    const unknown: Bytes = [];
    let corrected: Bytes = [];
    for (at += 2; at < end; at += 2 + bytes[at + 1]) {
      expectOfPeer(at + 2 + bytes[at + 1] <= end, "L2CAP option");
      const option = bytes[at];
      if (option === Option.Mtu && bytes[at + 1] === 2) {
        const mtu = readLittle(bytes, at + 2);
        if (mtu < Room.LeastMtu) corrected = [Option.Mtu, 2, Room.LeastMtu, 0];
        else channel.peerMtu = Math.min(mtu, Room.Mtu);
      } else if (option === Option.Mode && bytes[at + 2]) {
        corrected = [Option.Mode, 9, 0, 0, 0, 0, 0, 0, 0, 0, 0];
      } else if (option > Option.LastKnown && option < Option.Hint) unknown.push(option);
    }
    const result = unknown.length ? 3 : corrected.length ? 1 : 0;
    const options = unknown.length ? unknown.slice(0, SIGNAL_ROOM - 6) : corrected;
    this.signal(
      Signal.ConfigureReply,
      id,
      join(little(channel.remoteId), more, 0, result, 0, options),
    );
    if (!result && !more) this.advance(channel, Configured.Theirs);
  }

  private configure(channel: OwnChannel): void {
    channel.requestId = this.ask(Signal.Configure, join(little(channel.remoteId), 0, 0));
  }

  private advance(channel: OwnChannel, side: Configured): void {
    if (channel.configured & side) return;
    channel.configured |= side;
    const { user } = channel;
    if (channel.configured === Configured.Both && user && user.onOpened) user.onOpened();
  }

  private addChannel(remoteId: number, requestId: number): OwnChannel | undefined {
    let slot = 0;
    while (this.channels[slot]) slot++;
    if (slot >= Channels.Most) return undefined;
    const localId = Channels.First + slot;
    return (this.channels[slot] = {
      localId,
      remoteId,
      requestId,
      peerMtu: Room.Mtu,
      configured: 0,
    });
  }

  /** @hot */
  private channelOf(localId: number): OwnChannel | undefined {
    return localId < Channels.First ? undefined : this.channels[localId - Channels.First];
  }

  private shut(channel: OwnChannel): void {
    this.channels[channel.localId - Channels.First] = undefined;
    tellShut(channel, obexError(Fault.LinkLost, "The peer closed the channel"));
  }

  private sendVerdict(id: number, localId: number, remoteId: number, verdict: Verdict): void {
    // The last field says that what is pending is authentication.
    const why = verdict === Verdict.Pending ? 1 : 0;
    this.signal(
      Signal.ConnectReply,
      id,
      join(little(localId), little(remoteId), verdict, 0, why, 0),
    );
  }

  private ask(code: Signal, data: Bytes): number {
    this.lastId = (this.lastId % 0xff) + 1;
    this.signal(code, this.lastId, data);
    return this.lastId;
  }

  private signal(code: Signal, id: number, data: Bytes): void {
    this.acl.post(Channels.Signalling, join(code, id, little(data.length), data));
  }
}
