// import … from "tiny-obex/browser": the core, the client with promises, and the browser's links.

export * from "../client/index";
export { bluetoothTransport, chooseBluetoothDevice } from "./bluetooth";
export { gattTransport } from "./gatt/index";
export { serialTransport } from "./serial";
export type { BleDevice } from "./bluetooth";
export type { GattLink } from "./gatt/link";
export type { WebSerialPort } from "./serial";
