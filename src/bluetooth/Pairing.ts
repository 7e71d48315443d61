import { ObexError } from "../io/error";
import { Command, HciEvent, Status } from "./codes";
import { Controller } from "./Controller";
import { addressAt, Bytes, bytesAt, join } from "./fields";
import { findKey, keepKey, KeyFile } from "./linkKeys";

const enum Security {
  NoInputNoOutput = 3,
  GeneralBonding = 4,
  BondingBits = 6,
  /** Key types above this come from Simple Pairing. */
  LastPinKey = 2,
}

/** @internal Answers the controller's questions about keys: just works, or by PIN. */
export class Pairing {
  /** Set when the peer has lost its key, so that ours is of no use. */
  keyIsStale = false;
  private bonding = Security.GeneralBonding;
  private permitted = false;

  constructor(
    private readonly asker: Controller,
    private readonly keyFile: KeyFile,
    private readonly pinBytes: Bytes | undefined,
    private readonly permits: (address: string) => boolean,
    private readonly onTrouble: (error: ObexError) => void,
  ) {}

  forgetPeer(): void {
    this.keyIsStale = this.permitted = false;
    this.bonding = Security.GeneralBonding;
  }

  /** Takes any event, and ignores those that are not about pairing. */
  consider(event: Uint8Array): void {
    const code = event[1];
    const address = addressAt(event, 3);
    const pin = this.pinBytes;
    const say = (command: Command, rest: Bytes, paddedSize?: number): void =>
      this.asker.order(command, join(bytesAt(event, 3, 6), rest), undefined, paddedSize);

    if (code === HciEvent.LinkKeyRequest) {
      const key = !this.keyIsStale && this.safely(() => findKey(this.keyFile, address));
      // Setting a PIN locks out those who paired without one.
      if (key && (!pin || key[16] <= Security.LastPinKey))
        say(Command.LinkKeyReply, key.slice(0, 16));
      else say(Command.LinkKeyRefusal, []);
    } else if (code === HciEvent.PinRequest) {
      if (pin && this.permit(address)) say(Command.PinReply, join(pin.length, pin), 23);
      else say(Command.PinRefusal, []);
    } else if (code === HciEvent.CapabilityResponse) {
      this.bonding = event[11] & Security.BondingBits;
    } else if (code === HciEvent.CapabilityRequest) {
      if (!pin && this.permit(address)) {
        say(Command.CapabilityReply, [Security.NoInputNoOutput, 0, this.bonding]);
      } else say(Command.CapabilityRefusal, [Status.PairingNotAllowed]);
    } else if (code === HciEvent.ConfirmationRequest) {
      say(this.permitted ? Command.ConfirmationReply : Command.ConfirmationRefusal, []);
    } else if (code === HciEvent.LinkKeyNotification && this.permitted && this.bonding) {
      // A peer that does not bond forgets its key, and ours would only push a useful one out.
      this.safely(() => keepKey(this.keyFile, address, bytesAt(event, 9, 17)));
    }
  }

  private permit(address: string): boolean {
    // Only `true` counts: a promise from an async function must not pass for a yes.
    return (this.permitted = this.safely(() => this.permits(address)) === true);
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
