import { Traits } from "./boards";
import { dropsQueuedBytes, isMended, releaseOf } from "./versions";

export interface Received {
  device: string;
  bytes: number[];
  /** Tells the program of a write to one of its own services. */
  handle?(): void;
}

/** A write to a program's own service, or the copy of a Nordic UART write that some versions queue. */
const GATT = "GATT";
const LONGEST_EVENT = 64;
/** A longer event becomes a flat string, to which nothing can be appended. */
const LONGEST_PLAIN = 17;
const SLOT = 4;

/** The one queue in which the bytes of all devices wait for the interpreter. */
export class ReceiveQueue {
  private readonly events: Received[] = [];
  /** Up to 2v25 it is made of slots of four bytes. */
  private readonly slotted: boolean;
  private readonly capacity: number;
  private used = 0;

  constructor(
    private readonly version: string,
    private readonly traits: Traits,
  ) {
    this.slotted = releaseOf(version) <= 225;
    this.capacity = (traits.receiveQueue ?? 1024) - SLOT;
  }

  get isEmpty(): boolean {
    return !this.events.length;
  }

  /** From 0 to 1. */
  get fill(): number {
    return this.used / this.capacity;
  }

  /** Whether each Nordic UART write is queued twice. */
  get doublesWrites(): boolean {
    const { nordic, newerSdk } = this.traits;
    return !!nordic && (newerSdk ? releaseOf(this.version) < 225 : !isMended(this.version));
  }

  /** Returns whether there was room for all of it. */
  push(device: string, bytes: Uint8Array): boolean {
    const bytewise = device.startsWith("Serial") && !this.traits.bulkUart;
    const size = bytewise ? 1 : LONGEST_EVENT;
    for (let at = 0; at < bytes.length; at += size)
      if (!this.add(device, [...bytes.subarray(at, at + size)])) return false;
    return device !== "Bluetooth" || !this.doublesWrites || this.add(GATT, [...bytes]);
  }

  /** The same for a write to one of the program's own services. */
  pushWrite(bytes: Uint8Array, handle: () => void): boolean {
    return this.add(GATT, [...bytes], handle);
  }

  /** What the interpreter handles next. Releases join a device's events, unless it is the console. */
  take(console: string | null): Received {
    const first = this.shift();
    const drops = dropsQueuedBytes(this.version) && first.bytes.length > LONGEST_PLAIN;
    const joins = !isMended(this.version) && first.device !== console && first.device !== GATT;
    while (joins && this.events[0]?.device === first.device) {
      const { bytes } = this.shift();
      if (!drops) first.bytes.push(...bytes);
    }
    return first;
  }

  private add(device: string, bytes: number[], handle?: () => void): boolean {
    // The first event may be in the interpreter's hands, so nothing is added to that.
    const last = this.events.length > 1 ? this.events.at(-1) : undefined;
    const merges =
      last?.device === device &&
      device !== GATT &&
      last.bytes.length + bytes.length < LONGEST_EVENT;
    const cost = merges
      ? this.sizeOf(device, last.bytes.length + bytes.length) -
        this.sizeOf(device, last.bytes.length)
      : this.sizeOf(device, bytes.length);
    if (this.used + cost > this.capacity) return false;
    this.used += cost;
    if (merges) last.bytes.push(...bytes);
    else this.events.push({ device, bytes, handle });
    return true;
  }

  private shift(): Received {
    const event = this.events.shift()!;
    this.used -= this.sizeOf(event.device, event.bytes.length);
    return event;
  }

  private sizeOf(device: string, length: number): number {
    if (this.slotted) return SLOT * Math.ceil(length / SLOT) + (device === GATT ? SLOT : 0);
    return length + (device === GATT ? 5 : 2);
  }
}
