// Boards by Web Bluetooth.

import { SERVICE } from "../../board/espruino/gatt/wire";
import { ObexTransport } from "../../src/session/ObexTransport";
import { cannotOpen } from "../client/Connection";
import { gattTransport } from "./gatt/index";
import { Channel, GattLink, OpenOver } from "./gatt/link";
import { openNordicUart, UART_SERVICE } from "./gatt/nordicUart";
import { REAL_TIME } from "./queuedTransport";

export const SERVICES = [SERVICE, UART_SERVICE];
/** These boards have no room to advertise a service beside their name. */
export const NAMES = ["Puck.js", "Pixl.js", "Bangle.js", "Jolt.js", "MDBT42Q", "Espruino"];

interface Characteristic extends EventTarget {
  value?: DataView;
  startNotifications(): Promise<unknown>;
  writeValueWithoutResponse(bytes: Uint8Array<ArrayBuffer>): Promise<void>;
  writeValueWithResponse?(bytes: Uint8Array<ArrayBuffer>): Promise<void>;
}

interface Server {
  getPrimaryService(uuid: string): Promise<{
    getCharacteristic(uuid: string): Promise<Characteristic>;
  }>;
}

/** What is used of a BluetoothDevice. TypeScript's DOM library does not have that type. */
export interface BleDevice extends EventTarget {
  name?: string;
  gatt?: { connect(): Promise<Server>; disconnect(): void };
}

/** Shows the browser's chooser. It must be called from a click. */
export function chooseBluetoothDevice(): Promise<BleDevice> {
  return navigator.bluetooth.requestDevice({
    filters: [
      ...SERVICES.map((uuid) => ({ services: [uuid] })),
      ...NAMES.map((namePrefix) => ({ namePrefix })),
    ],
    optionalServices: SERVICES,
  });
}

function channelOf(characteristic: Characteristic, signal: AbortSignal): Channel {
  return {
    write: (bytes, withResponse) =>
      withResponse && characteristic.writeValueWithResponse
        ? characteristic.writeValueWithResponse(bytes)
        : characteristic.writeValueWithoutResponse(bytes),
    async subscribe(onValue) {
      const onChange = (): void => {
        const { buffer, byteOffset, byteLength } = characteristic.value!;
        onValue(new Uint8Array(buffer, byteOffset, byteLength));
      };
      characteristic.addEventListener("characteristicvaluechanged", onChange, { signal });
      await characteristic.startNotifications();
    },
  };
}

function linkTo(device: BleDevice, server: Server): GattLink {
  const listeners = new AbortController();
  const { signal } = listeners;
  return {
    after: REAL_TIME.after,
    async channels(uuid, wanted) {
      const service = await server.getPrimaryService(uuid).catch((error: Error) => {
        // Ours is also refused if the chooser did not ask for it. A real fault shows in the next request.
        if (uuid !== SERVICE && error.name !== "NotFoundError") throw error;
      });
      if (!service) return undefined;
      const channels: Channel[] = [];
      for (const one of wanted)
        channels.push(channelOf(await service.getCharacteristic(one), signal));
      return channels;
    },
    onLost: (callback) => device.addEventListener("gattserverdisconnected", callback, { signal }),
    release() {
      listeners.abort();
      device.gatt!.disconnect();
    },
  };
}

async function connect(device: BleDevice, open: OpenOver): Promise<ObexTransport> {
  let link: GattLink | undefined;
  try {
    return await open((link = linkTo(device, await device.gatt!.connect())));
  } catch (error) {
    if (link) link.release();
    else device.gatt?.disconnect();
    throw cannotOpen(device.name ?? "the device", (error as Error).message);
  }
}

/** Connects to the device. After a lost link it may be called again, without a click. */
export function bluetoothTransport(device: BleDevice): Promise<ObexTransport> {
  return connect(device, gattTransport);
}

/** The same, but to Espruino's console. */
export function bluetoothConsole(device: BleDevice): Promise<ObexTransport> {
  return connect(device, openNordicUart);
}
