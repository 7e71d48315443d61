// The other end of a board's Bluetooth LE link, in the shape that the host's GATT client takes.

import { Timeline } from "../Timeline";
import { Wire } from "../Wire";
import { Gatt } from "./GattServer";

interface Peripheral {
  gatt: Gatt;
  ble: Wire;
  time: Timeline;
  disconnectBle(): void;
}

interface Channel {
  write(bytes: Uint8Array): Promise<void>;
  subscribe(onValue: (bytes: Uint8Array) => void): Promise<void>;
}

export interface Central {
  after(milliseconds: number, callback: () => void): void;
  channels(service: string, characteristics: string[]): Promise<Channel[] | undefined>;
  mtu(): number;
  onLost(callback: () => void): void;
  release(): void;
}

const NORDIC_UART = "6e400001-b5a3-f393-e0a9-e50e24dcca9e";

export function centralOf(board: Peripheral): Central {
  const { gatt, ble, time } = board;
  const subscribers = new Map<string, (bytes: Uint8Array) => void>();
  const whenLost: (() => void)[] = [];
  let connected = true;
  gatt.onNotification = (uuid, bytes) => subscribers.get(uuid)?.(bytes);
  gatt.onLost = () => {
    connected = false;
    for (const callback of whenLost) callback();
  };

  const uart: Channel = {
    write: async (bytes) => void ble.write(bytes),
    subscribe: async (onValue) => void (ble.onData = onValue),
  };
  const own = (uuid: string): Channel => ({
    write: async (bytes) => gatt.write(uuid, bytes),
    subscribe: async (onValue) => void subscribers.set(uuid, onValue),
  });
  return {
    after: (milliseconds, callback) => time.after(milliseconds, callback),
    async channels(service, wanted) {
      if (service === NORDIC_UART) return wanted.map(() => uart);
      const present = gatt.services().get(service) ?? [];
      return wanted.every((uuid) => present.includes(uuid)) ? wanted.map(own) : undefined;
    },
    mtu: () => gatt.mtu,
    onLost: (callback) => void whenLost.push(callback),
    release: () => void (connected && board.disconnectBle()),
  };
}
