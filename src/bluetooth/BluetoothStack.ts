import { Fault, ObexError, obexError } from "../io/error";
import { ObexTransport } from "../session/ObexTransport";
import { AclStream } from "./AclStream";
import { Baseband } from "./Baseband";
import { Command, HciEvent, Inbox, Psm } from "./codes";
import { Controller, ControllerListener } from "./Controller";
import { Bytes } from "./fields";
import { Channel, L2cap, Verdict } from "./L2cap";
import { keysInMemory } from "./linkKeys";
import { BluetoothOptions, textOption } from "./options";
import { Pairing } from "./Pairing";
import { Port, Rfcomm } from "./Rfcomm";
import { SdpReader } from "./SdpReader";
import { answerSdp } from "./sdpServer";
import { checkStillSetUp, setUp } from "./setUp";

const enum Scan {
  Off = 0,
  Page = 2,
  PageAndInquiry = 3,
}

/**
 * Joins the layers, and serves the inbox on them. Anything else, such as `connectTo`, plugs in
 * as a Caller of the baseband, a ChannelUser of L2CAP or a Port of RFCOMM.
 */
export class BluetoothStack implements ControllerListener {
  readonly aclStream: AclStream;
  readonly baseband: Baseband;
  readonly l2cap: L2cap;
  readonly rfcomm: Rfcomm;
  /** Whether the controller has been set up. */
  running = false;

  private readonly controller: Controller;
  private readonly nameBytes: Bytes;
  private inboxPort?: Port;
  private visibleTicks = 0;
  private scanning = Scan.Off;
  /** A controller that stays dead is reported once. */
  private complained = false;

  constructor(
    private readonly serial: ObexTransport,
    private readonly wishes: BluetoothOptions,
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
      wishes.mayPair ? "mayPair does not allow it" : "the board is not discoverable",
      this.complain.bind(this),
    );
    const l2cap = (this.l2cap = new L2cap(acl, this.onChannelWanted.bind(this)));
    this.baseband = new Baseband(controller, acl, pairing, l2cap.shutAll.bind(l2cap));
    this.rfcomm = new Rfcomm(acl);
    controller.powerUp();
  }

  showFor(ticks: number): void {
    this.visibleTicks = ticks;
    this.updateScan();
  }

  openInbox(port: Port): void {
    if (this.isServing()) this.baseband.hangUp(obexError(Fault.Aborted, "Taken over"));
    this.inboxPort = port;
    this.updateScan();
  }

  isServing(): boolean {
    return !!this.inboxPort && this.rfcomm.port === this.inboxPort;
  }

  switchOff(): void {
    this.running = false;
    this.baseband.linkGone(obexError(Fault.LinkLost, "Bluetooth was closed"));
    this.controller.shutDown();
  }

  /** @hot */
  sendObex(bytes: Uint8Array, length: number): void {
    try {
      this.rfcomm.enqueue(bytes, length);
    } catch (error) {
      // The session is in the middle of sending, and must hear of the link's end afterwards.
      const { carrier } = this.rfcomm;
      this.rfcomm.refuseData();
      this.serial.after(0, () => {
        if (this.rfcomm.carrier === carrier) this.onThrown(error as ObexError);
      });
    }
  }

  afterFlush(callback: () => void): void {
    this.rfcomm.whenFlushed(() => this.serial.after(0, callback));
  }

  onFresh(): void {
    setUp(this.controller, this.nameBytes, !this.wishes.pin, (size, count) => {
      this.aclStream.useBuffers(size, count);
      this.running = true;
      this.complained = false;
      this.scanning = Scan.Off;
      this.updateScan();
    });
  }

  onGone(error: ObexError): void {
    if (!this.complained) this.complain(error);
    this.complained = true;
    this.running = false;
    this.baseband.linkGone(error);
  }

  onQuiet(): void {
    checkStillSetUp(this.controller);
  }

  onSecond(): void {
    if (this.visibleTicks) this.visibleTicks--;
    this.updateScan();
    this.baseband.countSecond();
  }

  /** @hot */
  onEvent(event: Uint8Array, length: number): void {
    if (event[1] !== HciEvent.CompletedPackets) return this.baseband.follow(event);
    this.aclStream.takeCredits(event, length);
    this.rfcomm.flush();
  }

  /** @hot */
  onAcl(bytes: Uint8Array, length: number): void {
    this.baseband.noteTraffic();
    this.aclStream.takeFragment(bytes, length, this.l2cap);
  }

  onThrown(error: ObexError): void {
    this.complain(error);
    try {
      this.baseband.hangUp(error);
    } catch (_uartFailed) {
      // The command gets no answer, so the watchdog takes over.
    }
  }

  private allowsPairing(address: string): boolean {
    if (this.wishes.mayPair) return this.wishes.mayPair(address);
    return this.visibleTicks > 0 || !!this.baseband.caller;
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
      return l2cap.decide(channel, Verdict.Accepted, {
        onPayload: (bytes, start, end) => {
          const reply = answerSdp(new SdpReader(bytes, start, end), channel.peerMtu, !!inboxPort);
          this.aclStream.post(channel.remoteId, reply);
        },
      });
    }
    if (psm !== Psm.Rfcomm || !inboxPort) return l2cap.decide(channel, Verdict.NoSuchPsm);
    if (this.rfcomm.carrier || this.baseband.caller) {
      return l2cap.decide(channel, Verdict.NoResources);
    }
    // Until the link is encrypted the channel has no reader, whatever the peer sends on it.
    let waiting = true;
    this.baseband.secure(() => {
      waiting = false;
      if (!l2cap.isLive(channel)) return;
      const user = this.rfcomm.attach(channel, Inbox.Channel, this.inboxPort!);
      l2cap.decide(channel, Verdict.Accepted, user);
    });
    if (waiting && l2cap.isLive(channel)) l2cap.decide(channel, Verdict.Pending);
  }

  // On a fresh stack, so that an exception in the application's code stays the application's.
  private complain(error: ObexError): void {
    const { onError } = this.wishes;
    if (onError) this.serial.after(0, () => onError(error));
  }
}
