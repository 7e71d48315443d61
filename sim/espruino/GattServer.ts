import { Timeline } from "../Timeline";
import { toBytes } from "./Storage";

type OnWrite = (event: { data: Uint8Array }) => void;

interface Characteristic {
  value?: unknown;
  maxLen?: number;
  notify?: boolean;
  writable?: boolean;
  security?: { write?: { encrypted?: boolean } };
  onWrite?: OnWrite | OnWrite[];
}

type Services = Record<string, Record<string, Characteristic>>;

/** What the server needs of its board. */
export interface GattHost {
  readonly time: Timeline;
  print(text: string): void;
  /** The time as the program sees it. */
  now(): number;
  /** Puts a write into the receive queue. `handle` is called once the program gets to it. */
  enqueue(bytes: Uint8Array, handle: () => void): void;
  disconnect(): void;
}

/** Where Espruino keeps what it was given. */
export interface GattSettings {
  BLE_SVC_D?: Services;
  BLE_SVC_O?: object;
  BLE_SEC?: object;
}

const CENTRAL = "c0:de:00:00:00:01 random";
const HEADER = 3;
/** How many notifications can wait for the radio. More are dropped without a word. */
const BUFFERS = 6;
/** The milliseconds between two events of the radio. */
const INTERVAL = 7.5;

/** A number, four digits, or all 32. */
function spell(key: string): string {
  const short = /^\d+$/.test(key) ? (+key).toString(16) : key.replace(/^0x/, "");
  if (short.length > 4) return key.toLowerCase();
  return `0000${short.padStart(4, "0").toLowerCase()}-0000-1000-8000-00805f9b34fb`;
}

function* characteristicsOf(services: Services = {}): Generator<[string, string, Characteristic]> {
  for (const [service, all] of Object.entries(services))
    for (const [uuid, one] of Object.entries(all)) yield [spell(service), spell(uuid), one];
}

/** The central's side of the services that a program sets with `NRF.setServices`. */
export interface Gatt {
  mtu: number;
  /** Whether the central has paired, as some characteristics demand. */
  paired: boolean;
  /** How many notifications have been dropped, for want of a buffer. */
  readonly dropped: number;
  onLost?: () => void;
  onNotification?: (uuid: string, bytes: Uint8Array) => void;
  /** The UUIDs of each service's characteristics. */
  services(): Map<string, string[]>;
  /** It throws where a write with a response would get an error. */
  write(uuid: string, bytes: Uint8Array): void;
}

export class GattServer implements Gatt {
  mtu = 23;
  paired = false;
  dropped = 0;
  onLost: Gatt["onLost"];
  onNotification: Gatt["onNotification"];

  private table = new Map<string, Characteristic & { service: string; longest: number }>();
  private settings: GattSettings = {};
  private connected = false;
  private restartDue = false;
  /** When each buffer's notification leaves. */
  private leaving: number[] = [];
  private links = 0;

  constructor(private readonly host: GattHost) {}

  services(): Map<string, string[]> {
    const found = new Map<string, string[]>();
    for (const [uuid, { service }] of this.table)
      found.set(service, [...(found.get(service) ?? []), uuid]);
    return found;
  }

  write(uuid: string, bytes: Uint8Array): void {
    const target = this.table.get(uuid);
    if (!this.connected || !target?.writable) throw new Error(`${uuid} takes no write`);
    if (bytes.length > Math.min(target.longest, this.mtu - HEADER))
      throw new Error(`${uuid} takes no write of ${bytes.length} bytes`);
    if (target.security?.write?.encrypted && !this.paired)
      throw new Error("Insufficient authentication");
    const data = Uint8Array.from(bytes);
    this.atNextEvent(this.host.time.now(), () =>
      this.host.enqueue(data, () => [target.onWrite ?? []].flat().forEach((one) => one({ data }))),
    );
  }

  follow(connected: boolean): void {
    this.connected = connected;
    this.leaving = [];
    this.links++;
    if (!connected && this.restartDue) this.fill();
    const { onLost } = this;
    this.onLost = undefined;
    onLost?.();
  }

  powerOn(): void {
    this.table.clear();
    this.restartDue = false;
    this.follow(false);
  }

  /** NRF's methods for a fresh interpreter. The table outlives the last one; its handlers do not. */
  api(settings: GattSettings): object {
    this.settings = settings;
    for (const characteristic of this.table.values()) characteristic.onWrite = undefined;
    return {
      setServices: (services?: Services, options?: object) => this.set(services, options),
      updateServices: (services: Services) => this.update(services),
      setSecurity: (options: object) => void (settings.BLE_SEC = options),
      getSecurityStatus: () =>
        this.connected
          ? { connected: true, encrypted: this.paired, connected_addr: CENTRAL }
          : { connected: false, advertising: true },
      getAddress: () => "f1:e2:d3:c4:1a:2b",
      disconnect: () => this.host.time.after(0, () => this.connected && this.host.disconnect()),
    };
  }

  private set(services?: Services, options?: object): void {
    Object.assign(this.settings, { BLE_SVC_D: services, BLE_SVC_O: options });
    if (!this.connected || !this.table.size) return this.fill();
    this.host.print("BLE Connected, queueing BLE restart for later\r\n");
    this.restartDue = true;
  }

  private fill(): void {
    this.restartDue = false;
    this.table.clear();
    for (const [service, uuid, one] of characteristicsOf(this.settings.BLE_SVC_D)) {
      const longest = Math.max(one.maxLen || 1, toBytes(one.value ?? "").length);
      this.table.set(uuid, { ...one, service, longest });
    }
  }

  private update(services: Services): void {
    if (this.restartDue) throw new Error("Can't update services until BLE restart");
    for (const [, uuid, { value = "", notify }] of characteristicsOf(services)) {
      const target = this.table.get(uuid);
      if (!target) throw new Error(`Unable to find service with UUID ${uuid}`);
      const bytes = Uint8Array.from(toBytes(value));
      if (bytes.length > target.longest) throw new Error("ERR 0x7 (INVALID_PARAM)");
      if (bytes.length && notify && target.notify && this.connected)
        this.notify(uuid, bytes.subarray(0, this.mtu - HEADER));
    }
  }

  private notify(uuid: string, bytes: Uint8Array): void {
    const now = this.host.now();
    this.leaving = this.leaving.filter((time) => time > now);
    if (this.leaving.length >= BUFFERS) this.dropped++;
    else this.leaving.push(this.atNextEvent(now, () => this.onNotification?.(uuid, bytes)));
  }

  /** Returns when that is. Nothing arrives if the link ends before. */
  private atNextEvent(from: number, action: () => void): number {
    const { links } = this;
    const time = (Math.floor(from / INTERVAL) + 1) * INTERVAL;
    this.host.time.at(time, () => links === this.links && action());
    return time;
  }
}
