import { hexByte } from "../../io/bytes";
import { Fault, ObexError, obexError } from "../../io/error";
import { AclStream } from "./AclStream";
import { Command, HciEvent, Status, Ticks } from "../codes";
import { Controller } from "./Controller";
import { addressAt, addressBytes, Bytes, bytesAt, join, little, readLittle } from "../fields";
import { Pairing } from "./Pairing";

const ACL_LINK = 1;
const STAY_PERIPHERAL = 1;
const MOST_COLLISIONS = 3;

function failed(what: string, status: number): ObexError {
  return obexError(Fault.LinkLost, what + " (HCI status 0x" + hexByte(status) + ")");
}

/** Whoever has asked for a link. */
export interface Caller {
  onLinked(): void;
  /** The link has ended, or never began. */
  onUnlinked(error: ObexError): void;
  /** Asked each second: whether the link is to stay although it is silent. */
  holdsLink(): boolean;
}

/** The one link: who is on it, whether it is encrypted, and its end. */
export class Baseband {
  /** The peer's address, from the first request until the controller has let go of the link. */
  peer?: string;
  /** Set for a link that this side has asked for, or has joined. */
  caller?: Caller;
  private idleTicks = 0;
  private linkHandle = -1;
  /** The layers above have been told that the link is over. */
  private ending = false;
  private encrypted = false;
  private onEncrypted?: () => void;
  private collisions = 0;
  /** The seconds until authentication is tried again. */
  private retryTicks = 0;
  /** Both sides are paging, so one of two attempts may fail. */
  private crossed?: boolean;

  constructor(
    private readonly radio: Controller,
    private readonly stream: AclStream,
    private readonly security: Pairing,
    private readonly onEnded: (error: ObexError) => void,
  ) {}

  isFreeFor(address: string): boolean {
    return !this.peer || (this.peer === address && !this.ending);
  }

  /** If that device has called first, its link is used. */
  page(address: string, caller: Caller): void {
    this.caller = caller;
    if (this.linkHandle >= 0) caller.onLinked();
    if (this.peer) return;
    this.peer = address;
    // All packet types; page scan mode R2; no clock offset; the peer may take the central role.
    const parameters = join(addressBytes(address), 0x18, 0xcc, 2, 0, 0, 0, 1);
    this.connectBy(Command.CreateConnection, parameters);
  }

  /** Calls back once the link is encrypted, after pairing if need be. A failure ends the link. */
  secure(onEncrypted: () => void, mayPair?: (address: string) => boolean): void {
    if (this.encrypted) return onEncrypted();
    const underWay = this.onEncrypted;
    if (mayPair && !underWay) this.security.askAlso(mayPair);
    this.onEncrypted = () => {
      if (underWay) underWay();
      onEncrypted();
    };
    if (!underWay) this.authenticate();
  }

  hangUp(error: ObexError): void {
    if (!this.peer || this.ending) return;
    this.idleTicks = 0;
    this.announceEnd(error);
    if (this.linkHandle >= 0) this.sendDisconnect();
  }

  /** The controller has no link any more. */
  linkGone(error: ObexError): void {
    if (this.peer && !this.ending) this.announceEnd(error);
    this.peer = this.caller = undefined;
    this.ending = this.encrypted = false;
    this.crossed = undefined;
    this.linkHandle = -1;
    this.idleTicks = this.collisions = this.retryTicks = 0;
    this.security.forgetPeer();
  }

  noteTraffic(): void {
    if (!this.ending && this.linkHandle >= 0) this.idleTicks = 0;
  }

  /** There is only one link, so a peer that does nothing must not keep it. */
  countSecond(): void {
    if (this.retryTicks && !--this.retryTicks && this.onEncrypted) this.authenticate();
    if (this.caller && this.caller.holdsLink()) this.noteTraffic();
    if (!this.peer || ++this.idleTicks < Ticks.IdleLink) return;
    if (this.ending || this.linkHandle < 0) this.radio.giveUp("is stuck on a link");
    else this.hangUp(obexError(Fault.Timeout, "The peer does not answer"));
  }

  follow(event: Uint8Array): void {
    const code = event[1];
    const status = event[3];
    const ours = readLittle(event, 4) === this.linkHandle;
    if (code === HciEvent.ConnectionRequest) this.onRequest(event);
    else if (code === HciEvent.ConnectionComplete) {
      if (this.linkHandle < 0 && addressAt(event, 6) === this.peer) {
        // Some controllers encrypt before they report the link, and refuse to do it again.
        this.encrypted = !status && event[13] > 0;
        this.onConnected(status, readLittle(event, 4) & 0xfff);
      }
    } else if (code === HciEvent.DisconnectionComplete) {
      if (ours && !status) this.linkGone(failed("The link was lost", event[6]));
    } else if (code === HciEvent.AuthenticationComplete) {
      if (ours && this.onEncrypted) this.onAuthenticated(status);
    } else if (code === HciEvent.EncryptionChange) {
      if (ours) this.onEncryption(status, event[6] > 0);
    } else if (code === HciEvent.PairingComplete) {
      // A pairing that this side has begun ends in Authentication Complete as well.
      if (status && this.peer && !this.onEncrypted) this.pairingFailed(status);
    } else this.security.consider(event);
  }

  private onRequest(event: Uint8Array): void {
    const address = bytesAt(event, 3, 6);
    const from = addressAt(event, 3);
    const crossing = this.caller && this.peer === from && this.linkHandle < 0;
    if ((this.peer && !crossing) || event[12] !== ACL_LINK) {
      return this.radio.order(Command.RejectConnection, join(address, Status.LimitedResources));
    }
    if (crossing) this.crossed = true;
    this.peer = from;
    this.connectBy(Command.AcceptConnection, join(address, STAY_PERIPHERAL));
  }

  private connectBy(command: Command, parameters: Bytes): void {
    this.radio.order(command, parameters, (status) => {
      if (status && this.linkHandle < 0) this.onConnected(status, -1);
    });
  }

  private onConnected(status: number, handle: number): void {
    if (status && this.crossed) return (this.crossed = undefined);
    if (status) return this.linkGone(failed("No connection to " + this.peer, status));
    this.linkHandle = handle;
    if (this.ending) return this.sendDisconnect();
    this.stream.useHandle(handle);
    if (this.caller) this.caller.onLinked();
  }

  private onAuthenticated(status: number): void {
    if (!status) return this.securityStep(Command.SetEncryption, [1]);
    if (status !== Status.KeyMissing || !this.security.distrustKey()) return this.unsecured(status);
    this.authenticate();
  }

  private authenticate(): void {
    this.securityStep(Command.Authenticate, []);
  }

  private onEncryption(status: number, enabled: boolean): void {
    const waiting = this.onEncrypted;
    if (status || !enabled) return this.unsecured(status);
    this.encrypted = true;
    this.onEncrypted = undefined;
    if (waiting) waiting();
  }

  private securityStep(command: Command, rest: Bytes): void {
    this.radio.order(command, join(little(this.linkHandle), rest), (status) => {
      if (status && this.onEncrypted) this.unsecured(status);
    });
  }

  private unsecured(status: number): void {
    // Both sides began at once. Theirs may well succeed before ours is tried again.
    const collided = status === Status.SameCollision || status === Status.OtherCollision;
    if (collided && this.collisions++ < MOST_COLLISIONS) {
      this.retryTicks = Ticks.Collision;
      return;
    }
    if (status) this.pairingFailed(status);
    this.hangUp(failed("Pairing failed", status));
  }

  // A caller hears of it as the end of its link.
  private pairingFailed(status: number): void {
    if (!this.caller) this.security.reportFailure(failed("No pairing with " + this.peer, status));
  }

  private sendDisconnect(): void {
    this.radio.order(
      Command.Disconnect,
      join(little(this.linkHandle), Status.UserEnded),
      (status) => {
        if (status && this.ending) this.radio.giveUp("cannot end the link");
      },
    );
  }

  private announceEnd(error: ObexError): void {
    this.ending = true;
    this.onEncrypted = undefined;
    this.stream.useHandle(-1);
    if (this.caller) this.caller.onUnlinked(error);
    this.onEnded(error);
  }
}
