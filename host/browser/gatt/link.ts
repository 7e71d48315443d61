import { Clock, ObexTransport } from "../../../src/session/ObexTransport";

/** A characteristic. */
export interface Channel {
  write(bytes: Uint8Array<ArrayBuffer>, withResponse?: boolean): Promise<void>;
  subscribe(onValue: (bytes: Uint8Array) => void): Promise<void>;
}

/** A connected device, as noble, Web Bluetooth and the simulator can all give it. */
export interface GattLink extends Clock {
  /** Those characteristics, or undefined if the device lacks the service. */
  channels(service: string, characteristics: string[]): Promise<Channel[] | undefined>;
  /** A page cannot ask for it. */
  mtu?(): number | undefined;
  onLost(callback: () => void): void;
  /** Disconnects. */
  release(): void;
}

export type OpenOver = (link: GattLink) => Promise<ObexTransport>;

/** What `work` gives within the time, or else undefined. */
export function orSilence<T>(
  clock: Clock,
  milliseconds: number,
  work: Promise<T>,
): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    let settled = false;
    // In steps, so that no long timer outlives the wait.
    const wait = (left: number): void => {
      if (left <= 0) resolve(undefined);
      else if (!settled) clock.after(Math.min(left, 100), () => wait(left - 100));
    };
    work.then(resolve, reject).finally(() => (settled = true));
    wait(milliseconds);
  });
}
