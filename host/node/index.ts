// import … from "tiny-obex/node"

import { ConnectOptions } from "../client/Connection";
import { ObexClient } from "../client/ObexClient";
import { findAdapter } from "./serialPorts";
import { isSerial, openTransport } from "./transports";

export * from "../client/index";
export { scanBle } from "../ble/devices";
export { gattTransport } from "../browser/gatt/index";
export { sync } from "../sync/index";
export { glob } from "../tree/glob";
export { downloadTo, fileSource } from "../disk/files";
export { folderServices } from "../disk/folderServices";
export { FolderStore } from "../disk/FolderStore";
export { openTransport, streamTransport } from "./transports";
export type { BlePort } from "../ble/devices";
export type { GattLink } from "../browser/gatt/link";
export type { SyncChange, SyncOptions, SyncResult } from "../sync/options";

/**
 * Connects to a serial device, tcp://HOST:PORT or ble:NAME. By default that is TINY_OBEX_PORT,
 * or else the one serial adapter that is plugged in.
 */
export async function connect(
  port?: string,
  options: ConnectOptions & { baud?: number } = {},
): Promise<ObexClient> {
  const place = port ?? (process.env.TINY_OBEX_PORT || (await findAdapter()));
  return ObexClient.connect(() => openTransport(place, options.baud), {
    serial: isSerial(place),
    ...options,
  });
}
