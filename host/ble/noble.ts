// What is used of @stoprocent/noble. It is optional, so neither the build nor any other command needs it.

import { EventEmitter } from "node:events";

export interface Characteristic extends EventEmitter {
  uuid: string;
  properties: string[];
  subscribeAsync(): Promise<void>;
  writeAsync(data: Buffer, withoutResponse: boolean): Promise<void>;
}

export interface Peripheral extends EventEmitter {
  id: string;
  /** Empty on macOS, which hides it. */
  address: string;
  connectable?: boolean;
  rssi: number;
  mtu: number | null;
  state: string;
  advertisement: { localName?: string; serviceUuids?: string[] };
  connectAsync(options: { timeout: number }): Promise<void>;
  cancelConnect(): void;
  disconnectAsync(): Promise<void>;
  discoverSomeServicesAndCharacteristicsAsync(
    services: string[],
    characteristics: string[],
  ): Promise<{ characteristics: Characteristic[] }>;
}

export interface Noble extends EventEmitter {
  state: string;
  startScanningAsync(services: string[], allowDuplicates: boolean): Promise<void>;
  stopScanningAsync(): Promise<void>;
  stop(): void;
}

const PACKAGE: string = "@stoprocent/noble";

/** A new instance, which has not touched the adapter yet. */
export async function loadNoble(): Promise<Noble> {
  try {
    return (await import(PACKAGE)).default.withBindings();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const problem =
      code === "ERR_MODULE_NOT_FOUND"
        ? "is not installed"
        : `cannot be loaded (${message.split("\n")[0]})`;
    throw new Error(
      `Bluetooth needs the package ${PACKAGE}, which ${problem}. Install it beside tiny-obex, or use "tiny-obex web"`,
      { cause: error },
    );
  }
}
