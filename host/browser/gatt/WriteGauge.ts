import { SAFE_PIECE } from "../../client/Drip";

/** Only an nRF52832 has this MTU. It drops nothing, since other events lie between its writes. */
const SPARED_MTU = 53;
const SPARED_SIZE = SPARED_MTU - 3;
/** A notification takes what is waiting, so any board may cut one there while it is still writing. */
const CUTS_AS_PROOF = 2;

/**
 * How long a write to the Nordic UART service may be. A page cannot ask for the MTU, but it shows
 * in where the board cuts its packets into notifications.
 */
export class WriteGauge {
  private longest = 0;
  private cutsInARow = 0;
  private proven = false;

  /** @param isCut whether the notification ends inside a packet */
  hear(length: number, isCut: boolean): void {
    this.longest = Math.max(this.longest, length);
    this.cutsInARow = isCut && length === SPARED_SIZE ? this.cutsInARow + 1 : 0;
    this.proven ||= this.cutsInARow >= CUTS_AS_PROOF;
  }

  size(mtu?: number): number {
    const spared = mtu ? mtu === SPARED_MTU : this.proven && this.longest === SPARED_SIZE;
    return spared ? SPARED_SIZE : SAFE_PIECE;
  }
}
