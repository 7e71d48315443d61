import { Code } from "../../protocol/codes";
import { ObexError, obexError } from "../../io/error";
import { Command, HciEvent, Status } from "../codes";
import { Controller } from "./Controller";
import { addressAt, Bytes, bytesAt, join } from "../fields";
import { findKey, keepKey, KeyFile } from "./linkKeys";

const enum Security {
  NoInputNoOutput = 3,
  GeneralBonding = 4,
  /** Key types above this come from Simple Pairing. */
  LastPinKey = 2,
  /** A new key for an old pairing, and as good as that was. */
  ChangedKey = 6,
}

/** Answers the controller's questions about keys: just works, or by PIN. */
export class Pairing {
  /** Set when the peer has lost its key, so that ours is of no use. */
  private keyIsStale = false;
  /** One link, one report. */
  private reported = false;
  private permitted = false;
  /** The newest key of this link, in case the file cannot keep it. */
  private ownKey?: Bytes;
  /** The last word of the call that is having the link secured. */
  private callPermits?: (address: string) => boolean;

  constructor(
    private readonly asker: Controller,
    private readonly keyFile: KeyFile,
    private readonly pinBytes: Bytes | undefined,
    private readonly permits: (address: string) => boolean,
    /** What a "no" from `permits` means. */
    private readonly whyNot: string,
    private readonly onTrouble: (error: ObexError) => void,
  ) {}

  forgetPeer(): void {
    this.keyIsStale = this.permitted = this.reported = false;
    this.ownKey = this.callPermits = undefined;
  }

  /** Lets a call turn down a pairing on this link, before the peer's user sees anything of it. */
  askAlso(permits: (address: string) => boolean): void {
    this.callPermits = permits;
  }

  /** The peer has lost its key. Returns false if that was known already. */
  distrustKey(): boolean {
    const news = !this.keyIsStale;
    this.keyIsStale = true;
    this.ownKey = undefined;
    return news;
  }

  reportFailure(error: ObexError): void {
    if (!this.reported) this.onTrouble(error);
    this.reported = true;
  }

  /** Takes any event, and ignores those that are not about pairing. */
  consider(event: Uint8Array): void {
    const code = event[1];
    const address = addressAt(event, 3);
    const pin = this.pinBytes;
    const say = (command: Command, rest: Bytes, paddedSize?: number): void =>
      this.asker.order(command, join(bytesAt(event, 3, 6), rest), undefined, paddedSize);

    if (code === HciEvent.LinkKeyRequest) {
      const key = this.keyOf(address);
      // Setting a PIN locks out those who paired without one.
      if (key && (!pin || key[16] <= Security.LastPinKey))
        say(Command.LinkKeyReply, key.slice(0, 16));
      else say(Command.LinkKeyRefusal, []);
    } else if (code === HciEvent.PinRequest) {
      if (this.permit(address, !!pin)) say(Command.PinReply, join(pin!.length, pin!), 23);
      else say(Command.PinRefusal, []);
    } else if (code === HciEvent.CapabilityRequest) {
      // Android's Share asks for no bonding, and keeps its key only if this side does.
      if (this.permit(address, !pin)) {
        say(Command.CapabilityReply, [Security.NoInputNoOutput, 0, Security.GeneralBonding]);
      } else say(Command.CapabilityRefusal, [Status.PairingNotAllowed]);
    } else if (code === HciEvent.ConfirmationRequest) {
      say(this.permitted ? Command.ConfirmationReply : Command.ConfirmationRefusal, []);
    } else if (code === HciEvent.LinkKeyNotification) this.takeKey(address, bytesAt(event, 9, 17));
  }

  private keyOf(address: string): Bytes | false | undefined {
    return this.ownKey || (!this.keyIsStale && this.safely(() => findKey(this.keyFile, address)));
  }

  private takeKey(address: string, key: Bytes): void {
    const old = key[16] === Security.ChangedKey && this.keyOf(address);
    if (old) key[16] = old[16];
    else if (!this.permitted) return;
    this.ownKey = key;
    this.safely(() => keepKey(this.keyFile, address, key));
  }

  /** @param rightWay whether the peer pairs as the board does: by PIN, or without */
  private permit(address: string, rightWay: boolean): boolean {
    // Only `true` counts: a promise from an async function must not pass for a yes.
    this.permitted = rightWay && this.safely(() => this.permits(address)) === true;
    if (this.permitted) return (this.permitted = !this.callPermits || this.callPermits(address));
    const why = rightWay ? this.whyNot : this.pinBytes ? "it must use the PIN" : "it needs a PIN";
    this.reportFailure(obexError(Code.Forbidden, "Refused to pair with " + address + ": " + why));
    return false;
  }

  /** The controller needs its answer even if the application's code, or the flash, fails. */
  private safely<T>(action: () => T): T | undefined {
    try {
      return action();
    } catch (error) {
      this.onTrouble(error as ObexError);
      return undefined;
    }
  }
}
