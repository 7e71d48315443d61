import { Fault, ObexError, obexError } from "../io/error";
import { ObexTransport } from "../session/ObexTransport";
import { AclStream } from "./hci/AclStream";
import { Baseband } from "./hci/Baseband";
import { Command, HciEvent, Psm } from "./codes";
import { Controller, ControllerListener } from "./hci/Controller";
import { DataChannel, Port } from "./rfcomm/DataChannel";
import { Channel, L2cap, Verdict } from "./l2cap/L2cap";
import { KeyFile, keysInMemory } from "./hci/linkKeys";
import { BluetoothOptions, classOption, policyOption, textOption } from "./options";
import { Pairing } from "./hci/Pairing";
import { Rfcomm } from "./rfcomm/Rfcomm";
import { SdpReader } from "./sdp/SdpReader";
import { inboxRecord, Service } from "./sdp/record";
import { answerSdp } from "./sdp/server";
import { checkStillSetUp, Identity, setUp } from "./hci/setUp";

const enum Scan {
  Off = 0,
  Page = 2,
  PageAndInquiry = 3,
}

/** A search for devices that is under way. */
export interface Searcher {
  takeEvent(event: Uint8Array, length: number): void;
  takeSecond(): void;
  endSearch(error: ObexError): void;
}

/**
 * Joins the layers, and serves the inbox on them. Anything else, such as `connectTo`, plugs in
 * as a Caller of the baseband, a ChannelUser of L2CAP, a Port of RFCOMM or a Searcher.
 */
export class BluetoothStack implements ControllerListener {
  readonly aclStream: AclStream;
  readonly baseband: Baseband;
  readonly l2cap: L2cap;
  readonly rfcomm: Rfcomm;
  readonly controller: Controller;
  readonly keyStore: KeyFile;
  /** What SDP tells of. */
  services: Service[] = [];
  inbox?: DataChannel;
  searcher?: Searcher;
  /** Whether the controller has been set up. */
  running = false;
  switchedOff?: boolean;

  private readonly identity: Identity;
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
    this.identity = {
      nameBytes: textOption(name, "A name", 64),
      classBytes: classOption(wishes),
      policyBits: policyOption(wishes),
      simplePairing: !pinBytes,
    };
    const controller = (this.controller = new Controller(serial, this));
    const acl = (this.aclStream = new AclStream(controller));
    const pairing = new Pairing(
      controller,
      (this.keyStore = keys || keysInMemory()),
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

  openInbox(onBytes: Port["onBytes"], onHungUp: Port["onHungUp"]): void {
    if (this.isServing()) this.baseband.hangUp(obexError(Fault.Aborted, "Taken over"));
    const port: Port = { onBytes, onHungUp };
    if (this.inbox) this.inbox.handOver(port);
    else this.inbox = this.publish(inboxRecord(), port);
  }

  /** Lets peers find a service, and open its channel. */
  publish(service: Service, port: Port): DataChannel {
    this.services.push(service);
    this.updateScan();
    return this.rfcomm.addPort(service.listensOn, port);
  }

  withdraw(service: Service): void {
    this.services = this.services.filter((other) => other !== service);
    this.updateScan();
  }

  useSearcher(searcher: Searcher | undefined): void {
    this.searcher = searcher;
  }

  /** Whether a peer has the inbox open. */
  isServing(): boolean {
    return !!this.inbox && this.inbox.established;
  }

  switchOff(): void {
    this.switchedOff = true;
    this.dropAll(obexError(Fault.LinkLost, "Bluetooth was closed"));
    this.controller.shutDown();
  }

  /** @hot */
  sendObex(data: DataChannel, bytes: Uint8Array, length: number): void {
    try {
      data.enqueue(bytes, length);
    } catch (error) {
      // The session is in the middle of sending, and must hear of the link's end afterwards.
      const { carrier } = this.rfcomm;
      data.stall();
      this.rfcomm.refuseData();
      this.serial.after(0, () => {
        if (this.rfcomm.carrier === carrier) this.onThrown(error as ObexError);
      });
    }
  }

  afterFlush(data: DataChannel, callback: () => void): void {
    data.whenFlushed(() => this.serial.after(0, callback));
  }

  onFresh(): void {
    setUp(this.controller, this.identity, (size, count) => {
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
    this.dropAll(error);
  }

  onQuiet(): void {
    checkStillSetUp(this.controller, this.identity);
  }

  onSecond(): void {
    if (this.visibleTicks) this.visibleTicks--;
    this.updateScan();
    this.baseband.countSecond();
    if (this.searcher) this.searcher.takeSecond();
  }

  /** @hot */
  onEvent(event: Uint8Array, length: number): void {
    if (this.searcher) this.searcher.takeEvent(event, length);
    if (event[1] !== HciEvent.CompletedPackets) return this.baseband.follow(event);
    this.aclStream.takeCredits(event, length);
    this.rfcomm.flushAll();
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

  private dropAll(error: ObexError): void {
    this.running = false;
    this.baseband.linkGone(error);
    if (this.searcher) this.searcher.endSearch(error);
  }

  private allowsPairing(address: string): boolean {
    if (this.wishes.mayPair) return this.wishes.mayPair(address);
    return this.visibleTicks > 0 || !!this.baseband.caller;
  }

  private updateScan(): void {
    const hidden = this.services.length ? Scan.Page : Scan.Off;
    const scan = this.visibleTicks ? Scan.PageAndInquiry : hidden;
    if (!this.running || scan === this.scanning) return;
    this.controller.order(Command.WriteScanEnable, [(this.scanning = scan)], (status) => {
      if (status) this.controller.giveUp("refuses to scan");
    });
  }

  private onChannelWanted(psm: number, channel: Channel): void {
    const { l2cap, rfcomm } = this;
    if (psm === Psm.Sdp) {
      return l2cap.decide(channel, Verdict.Accepted, {
        onPayload: (bytes, start, end) => {
          const request = new SdpReader(bytes, start, end);
          this.aclStream.post(channel.remoteId, answerSdp(request, channel.peerMtu, this.services));
        },
      });
    }
    if (psm !== Psm.Rfcomm || !this.services.length)
      return l2cap.decide(channel, Verdict.NoSuchPsm);
    // A link has one session. A call starts it, if the peer has not.
    if (rfcomm.carrier || this.baseband.caller) {
      return l2cap.decide(channel, Verdict.NoResources);
    }
    // Until the link is encrypted the channel has no reader, whatever the peer sends on it.
    let waiting = true;
    this.baseband.secure(() => {
      waiting = false;
      if (!l2cap.isLive(channel)) return;
      if (rfcomm.carrier) l2cap.decide(channel, Verdict.NoResources);
      else l2cap.decide(channel, Verdict.Accepted, rfcomm.attach(channel));
    });
    if (waiting && l2cap.isLive(channel)) l2cap.decide(channel, Verdict.Pending);
  }

  // On a fresh stack, so that an exception in the application's code stays the application's.
  private complain(error: ObexError): void {
    const { onError } = this.wishes;
    if (onError) this.serial.after(0, () => onError(error));
  }
}
