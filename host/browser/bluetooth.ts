// OBEX over the Nordic UART service, by Web Bluetooth.

import { ObexTransport } from "../../src/session/ObexTransport";
import { cannotOpen } from "../client/Connection";
import { asNordicUart, writeSize } from "./nordicUart";
import { queuedTransport } from "./queuedTransport";

export const SERVICE = "6e400001-b5a3-f393-e0a9-e50e24dcca9e";
export const TO_BOARD = "6e400002-b5a3-f393-e0a9-e50e24dcca9e";
export const FROM_BOARD = "6e400003-b5a3-f393-e0a9-e50e24dcca9e";
export const MAX_PACKET = 1024;
/** These boards have no room to advertise the service beside their name. */
export const NAMES = ["Puck.js", "Pixl.js", "Bangle.js", "Jolt.js", "MDBT42Q", "Espruino"];

interface Characteristic {
  value?: DataView;
  startNotifications(): Promise<unknown>;
  writeValueWithoutResponse(bytes: Uint8Array<ArrayBuffer>): Promise<void>;
}

/** What is used of a BluetoothDevice. TypeScript's DOM library does not have that type. */
export interface BleDevice extends EventTarget {
  name?: string;
  gatt?: {
    connect(): Promise<{
      getPrimaryService(uuid: string): Promise<{
        getCharacteristic(uuid: string): Promise<Characteristic & EventTarget>;
      }>;
    }>;
    disconnect(): void;
  };
}

/** Shows the browser's chooser. It must be called from a click. */
export function chooseBluetoothDevice(): Promise<BleDevice> {
  return navigator.bluetooth.requestDevice({
    filters: [{ services: [SERVICE] }, ...NAMES.map((namePrefix) => ({ namePrefix }))],
    optionalServices: [SERVICE],
  });
}

async function open(device: BleDevice): Promise<ObexTransport> {
  const gatt = device.gatt!;
  const service = await (await gatt.connect()).getPrimaryService(SERVICE);
  const toBoard = await service.getCharacteristic(TO_BOARD);
  const fromBoard = await service.getCharacteristic(FROM_BOARD);
  await fromBoard.startNotifications();

  const size = writeSize();
  const listeners = new AbortController();
  const { transport, receive, end } = queuedTransport(
    async (bytes) => {
      for (let at = 0; at < bytes.length && !listeners.signal.aborted; at += size)
        await toBoard.writeValueWithoutResponse(bytes.slice(at, at + size));
    },
    () => {
      listeners.abort();
      gatt.disconnect();
    },
    MAX_PACKET,
  );
  const onValue = (): void => {
    const { buffer, byteOffset, byteLength } = fromBoard.value!;
    receive(new Uint8Array(buffer, byteOffset, byteLength));
  };
  fromBoard.addEventListener("characteristicvaluechanged", onValue, { signal: listeners.signal });
  device.addEventListener("gattserverdisconnected", end, { signal: listeners.signal });
  return asNordicUart(transport);
}

/** Connects to the device. After a lost link it may be called again, without a click. */
export async function bluetoothTransport(device: BleDevice): Promise<ObexTransport> {
  try {
    return await open(device);
  } catch (error) {
    device.gatt?.disconnect();
    throw cannotOpen(device.name ?? "the device", (error as Error).message);
  }
}
