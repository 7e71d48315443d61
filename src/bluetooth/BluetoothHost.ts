import { demand, Fault, ObexError, obexError } from "../io/error";
import { Chunk } from "../io/InputStreamBuffer";
import { toUtf8 } from "../protocol/text";
import { ObexTransport } from "../session/ObexTransport";
import { AclStream } from "./AclStream";
import { Baseband } from "./Baseband";
import { Command, HciEvent, Inbox, Psm, Room, Ticks } from "./codes";
import { Controller } from "./Controller";
import { Bytes, bytesOfText } from "./fields";
import { Channel, L2cap, Verdict } from "./L2cap";
import { KeyFile, keysInMemory } from "./linkKeys";
import { Pairing } from "./Pairing";
import { Port, Rfcomm } from "./Rfcomm";
import { SdpReader } from "./SdpReader";
import { answerSdp } from "./sdpServer";
import { checkStillSetUp, setUp } from "./setUp";

export interface BluetoothOptions {
  /** What phones list the board as: up to 64 bytes of UTF-8. "tiny-obex" by default. */
  name?: string;
  /** Up to 16 bytes. With it, peers pair by this PIN; without it, pairing just works. */
  pin?: string;
  /** Where link keys are kept. Without it, they last until the program ends. */
  keys?: KeyFile;
  /** By default, anyone may pair while the board is discoverable, and so may a device that it calls. */
  mayPair?(address: string): boolean;
  /** Hears of trouble with the controller, a peer's bad packets, and keys that cannot be kept. */
  onError?(error: ObexError): void;
}

const enum Scan {
  Off = 0,
  Page = 2,
  PageAndInquiry = 3,
}

function textOption(text: string, what: string, most: number): Bytes {
  const bytes = typeof text === "string" ? bytesOfText(toUtf8(text)) : [];
  demand(bytes.length && bytes.length <= most, what + " is text of 1 to " + most + " bytes");
  return bytes;
}

/**
 * Bluetooth Classic through a controller in HCI H4 mode. As a transport, it is the board's
 * Object Push inbox: one peer after another, each on an encrypted link.
 */
export class BluetoothHost implements ObexTransport {
  readonly maxTransmitPacketSize: number = Room.Outbox;
  /** @internal */ readonly aclStream: AclStream;
  /** @internal */ readonly baseband: Baseband;
  /** @internal */ readonly l2cap: L2cap;
  /** @internal */ readonly rfcomm: Rfcomm;
  /** @internal Whether the controller has been set up. */
  running = false;
  /** @internal Hears of the end of a link that this side has asked for. */
  onCallEnded?: (error: ObexError) => void;

  private readonly controller: Controller;
  private readonly nameBytes: Bytes;
  private inboxPort?: Port;
  private visibleTicks = 0;
  private scanning = Scan.Off;
  /** A controller that stays dead is reported once. */
  private complained = false;

  /** @param serial the UART that the controller is on, with RTS and CTS */
  constructor(
    private readonly serial: ObexTransport,
    private readonly wishes: BluetoothOptions = {},
  ) {
    const { name = "tiny-obex", pin, keys } = wishes;
    const pinBytes = pin === undefined ? undefined : textOption(pin, "A PIN", 16);
    this.nameBytes = textOption(name, "A name", 64);
    const controller = (this.controller = new Controller(serial, this));
    const acl = (this.aclStream = new AclStream(controller));
    const pairing = new Pairing(
      controller,
      keys || keysInMemory(),
      pinBytes,
      this.allowsPairing.bind(this),
      this.complain.bind(this),
    );
    this.baseband = new Baseband(controller, acl, pairing, this.onLinkEnded.bind(this));
    this.l2cap = new L2cap(acl);
    this.l2cap.onWanted = this.onChannelWanted.bind(this);
    this.rfcomm = new Rfcomm(acl);
    controller.powerUp();
  }

  /** Lets devices find the board for this long, to the second. 0 ends it, and Infinity never does. */
  discoverable(milliseconds: number): void {
    demand(typeof milliseconds === "number" && milliseconds >= 0, "Give a time in milliseconds");
    this.visibleTicks = Math.ceil(milliseconds / Ticks.Milliseconds);
    this.updateScan();
  }

  after(milliseconds: number, callback: () => void): void {
    this.serial.after(milliseconds, callback);
  }

  listen(onData: (chunk: Chunk) => void, onClose: () => void): void {
    if (this.isServing()) this.baseband.hangUp(obexError(Fault.Aborted, "Taken over"));
    this.inboxPort = { onBytes: onData, onHungUp: onClose };
    this.updateScan();
  }

  write(bytes: Uint8Array, length: number): void {
    if (this.isServing()) this.sendObex(bytes, length);
  }

  whenWritable(callback: () => void): void {
    if (this.isServing()) this.afterFlush(callback);
  }

  /** Ends any link, silences the controller and closes the UART, for good. */
  close(): void {
    this.running = false;
    this.baseband.linkGone(obexError(Fault.LinkLost, "Bluetooth was closed"));
    this.controller.shutDown();
  }

  /** @internal */
  sendObex(bytes: Uint8Array, length: number): void {
    try {
      this.rfcomm.enqueue(bytes, length);
    } catch (error) {
      // The session is in the middle of sending, and must hear of the link's end afterwards.
      const { carrier } = this.rfcomm;
      this.rfcomm.refuseData();
      this.after(0, () => {
        if (this.rfcomm.carrier === carrier) this.onThrown(error as ObexError);
      });
    }
  }

  /** @internal */
  afterFlush(callback: () => void): void {
    this.rfcomm.onFlushed = () => this.after(0, callback);
    this.rfcomm.flush();
  }

  /** @internal */
  onFresh(): void {
    setUp(this.controller, this.nameBytes, !this.wishes.pin, (size, count) => {
      this.aclStream.useBuffers(size, count);
      this.running = true;
      this.complained = false;
      this.scanning = Scan.Off;
      this.updateScan();
    });
  }

  /** @internal */
  onGone(error: ObexError): void {
    if (!this.complained) this.complain(error);
    this.complained = true;
    this.running = false;
    this.baseband.linkGone(error);
  }

  /** @internal */
  onQuiet(): void {
    checkStillSetUp(this.controller);
  }

  /** @internal */
  onSecond(): void {
    if (this.visibleTicks) this.visibleTicks--;
    this.updateScan();
    this.baseband.countSecond();
  }

  /** @internal */
  onEvent(event: Uint8Array, length: number): void {
    if (event[1] === HciEvent.CompletedPackets) this.aclStream.takeCredits(event, length);
    else this.baseband.follow(event);
  }

  /** @internal */
  onAcl(bytes: Uint8Array, length: number): void {
    if (this.aclStream.handle >= 0) this.baseband.idleTicks = 0;
    this.aclStream.takeFragment(bytes, length);
  }

  /** @internal */
  onThrown(error: ObexError): void {
    this.complain(error);
    try {
      this.baseband.hangUp(error);
    } catch (_uartFailed) {
      // The command gets no answer, so the watchdog takes over.
    }
  }

  private isServing(): boolean {
    return !!this.inboxPort && this.rfcomm.port === this.inboxPort;
  }

  private allowsPairing(address: string): boolean {
    if (this.wishes.mayPair) return this.wishes.mayPair(address);
    return this.visibleTicks > 0 || !!this.baseband.onCalled;
  }

  private updateScan(): void {
    const scan = this.visibleTicks ? Scan.PageAndInquiry : this.inboxPort ? Scan.Page : Scan.Off;
    if (!this.running || scan === this.scanning) return;
    this.controller.order(Command.WriteScanEnable, [(this.scanning = scan)], (status) => {
      if (status) this.controller.giveUp("refuses to scan");
    });
  }

  private onChannelWanted(psm: number, channel: Channel): void {
    const { l2cap, inboxPort } = this;
    if (psm === Psm.Sdp) {
      channel.onPayload = (bytes, start, end) => {
        const reply = answerSdp(new SdpReader(bytes, start, end), channel.peerMtu, !!inboxPort);
        this.aclStream.post(channel.remoteId, reply);
      };
      return l2cap.decide(channel, Verdict.Accepted);
    }
    if (psm !== Psm.Rfcomm || !inboxPort) return l2cap.decide(channel, Verdict.NoSuchPsm);
    if (this.rfcomm.carrier || this.baseband.onCalled) {
      return l2cap.decide(channel, Verdict.NoResources);
    }
    // Until the link is encrypted the channel has no reader, whatever the peer sends on it.
    let waiting = true;
    this.baseband.secure(() => {
      waiting = false;
      if (!l2cap.isLive(channel)) return;
      this.rfcomm.attach(channel, Inbox.Channel, this.inboxPort!);
      l2cap.decide(channel, Verdict.Accepted);
    });
    if (waiting) l2cap.decide(channel, Verdict.Pending);
  }

  private onLinkEnded(error: ObexError): void {
    if (this.onCallEnded) this.onCallEnded(error);
    this.l2cap.shutAll(error);
  }

  // On a fresh stack, so that an exception in the application's code stays the application's.
  private complain(error: ObexError): void {
    const { onError } = this.wishes;
    if (onError) this.after(0, () => onError(error));
  }
}
