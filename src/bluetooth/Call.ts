import { Fault, ObexError, obexError } from "../io/error";
import { Code } from "../protocol/codes";
import { ObexTransport } from "../session/ObexTransport";
import { BluetoothHost } from "./BluetoothHost";
import { Psm, Room, Ticks } from "./codes";
import { DataChannel } from "./rfcomm/DataChannel";
import { Bytes } from "./fields";
import { Channel } from "./l2cap/L2cap";
import { askForRecords, ServiceRecord } from "./sdp/client";

export interface CallTransport extends ObexTransport {
  close(): void;
}
export type Connected = (error: ObexError | undefined, transport?: CallTransport) => void;

/** What a call is for. */
export interface Errand {
  search: Bytes;
  pick(records: ServiceRecord[]): ServiceRecord | undefined;
  /** The error's text if there is no record to pick. */
  lacking: string;
  /** Keeps the link up, however long it is silent. */
  staying?: boolean;
  mayPair?: (address: string) => boolean;
  onAnswer: Connected;
  /** A call that was answered is over. */
  onOver?(): void;
}

const TURNED_AWAY = ": it may not allow access, or be serving another device";

/** One channel to a peer's service: ask SDP, pair, open RFCOMM. */
export class Call {
  /** The caller has been given its transport. */
  opened = false;
  private over = false;
  /** The seconds for which it has been on its way, once it has begun. */
  private age?: number;
  private sdp?: Channel;
  private data?: DataChannel;
  private onData?: (chunk: Uint8Array) => void;
  private onLost?: () => void;

  /** @param onChange it has opened, or is over */
  constructor(
    private readonly host: BluetoothHost,
    private readonly errand: Errand,
    private readonly onChange: (ended?: Call) => void,
  ) {}

  /** Once the link is up. A second call does nothing. */
  setOut(): void {
    if (this.age !== undefined) return;
    this.age = 0;
    const { l2cap, aclStream } = this.host.stack;
    const sdp = (this.sdp = l2cap.openChannel(Psm.Sdp));
    const onShut = (error: ObexError): void => this.end(error);
    const onFound = (records: ServiceRecord[]): void => this.takeRecords(records);
    l2cap.assignTo(sdp, askForRecords(aclStream, sdp, this.errand.search, onFound, onShut));
  }

  /** Returns whether it wants the link to stay. On such a link, only this ends a stuck call. */
  passSecond(): boolean {
    if (!this.opened && this.age !== undefined && ++this.age > Ticks.IdleLink)
      this.end(obexError(Fault.Timeout, "The peer does not answer"));
    return this.opened && !!this.errand.staying;
  }

  end(error: ObexError): void {
    const { host, errand } = this;
    if (this.over) return;
    this.over = true;
    // First, because nothing need be closed on a link that ends with its last call.
    this.onChange(this);
    this.closeSearch();
    if (this.data) host.stack.rfcomm.removePort(this.data, error);
    if (!this.opened) return host.after(0, () => errand.onAnswer(error));
    if (errand.onOver) host.after(0, () => errand.onOver!());
    if (this.onLost) this.onLost();
  }

  private closeSearch(): void {
    const { l2cap } = this.host.stack;
    if (this.sdp && l2cap.isLive(this.sdp)) l2cap.closeChannel(this.sdp);
    this.sdp = undefined;
  }

  private takeRecords(records: ServiceRecord[]): void {
    this.closeSearch();
    let record: ServiceRecord | undefined;
    try {
      record = this.errand.pick(records);
    } catch (error) {
      return this.end(error as ObexError);
    }
    if (!record) return this.end(obexError(Code.NotFound, this.errand.lacking));
    const { channel } = record;
    this.host.stack.baseband.secure(() => this.openChannel(channel), this.errand.mayPair);
  }

  private openChannel(serverChannel: number): void {
    const { l2cap, rfcomm } = this.host.stack;
    if (this.over) return;
    if (rfcomm.isCalling(serverChannel))
      return this.end(obexError(Code.Conflict, "The board is connected to that service already"));
    if (!rfcomm.carrier) {
      const carrier = l2cap.openChannel(Psm.Rfcomm);
      l2cap.assignTo(carrier, rfcomm.dial(carrier));
    }
    this.data = rfcomm.addPort(serverChannel, {
      onReady: () => this.answer(),
      onBytes: (chunk) => this.onData && this.onData(chunk),
      onHungUp: (error) =>
        this.end(this.opened ? error : obexError(error.code, error.message + TURNED_AWAY)),
    });
  }

  private answer(): void {
    const { host } = this;
    if (this.opened) return;
    this.opened = true;
    const transport: CallTransport = {
      maxTransmitPacketSize: Room.Outbox,
      after: (milliseconds, callback) => host.after(milliseconds, callback),
      listen: (onData, onLost) => {
        this.onData = onData;
        this.onLost = onLost;
        if (this.over) host.after(0, onLost);
      },
      write: (bytes, length) => {
        if (!this.over) host.stack.sendObex(this.data!, bytes, length);
      },
      whenWritable: (callback) => {
        if (!this.over) host.stack.afterFlush(this.data!, callback);
      },
      close: () => this.end(obexError(Fault.Aborted, "Closed")),
    };
    host.after(0, () => this.errand.onAnswer(undefined, transport));
    this.onChange();
  }
}
