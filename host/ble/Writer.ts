// Writes that noble's macOS binding does not lose, and the MTU that it misreports.

import { setTimeout as sleep } from "node:timers/promises";
import { Characteristic, Peripheral } from "./noble";

const WRITE_HEADER = 3;
/** Apple does not say how many writes CoreBluetooth has room for. */
const LONGEST_RUN = 8;
/** Two of macOS's usual connection intervals. */
const PAUSE_MILLISECONDS = 60;

const isMacOs = (): boolean => process.platform === "darwin";

/** On macOS, noble gives the longest write in its place. On Windows it comes after the connection. */
export function mtuOf({ mtu }: Peripheral): number | undefined {
  return mtu ? mtu + (isMacOs() ? WRITE_HEADER : 0) : undefined;
}

/**
 * The writes to one device. On macOS, noble calls a write without response done at once, and
 * CoreBluetooth drops what it has no room for. A response shows that all before it has gone.
 */
export class Writer {
  private unanswered = 0;

  async write(to: Characteristic, bytes: Uint8Array, withResponse = false): Promise<void> {
    const can = (property: string): boolean => to.properties.includes(property);
    const endsRun = isMacOs() && ++this.unanswered >= LONGEST_RUN;
    const asks = withResponse || !can("writeWithoutResponse") || (endsRun && can("write"));
    if (asks || endsRun) this.unanswered = 0;
    await to.writeAsync(Buffer.from(bytes), !asks);
    if (endsRun && !asks) await sleep(PAUSE_MILLISECONDS);
  }
}
