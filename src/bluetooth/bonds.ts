import { BluetoothHost } from "./BluetoothHost";
import { addressesIn } from "./hci/linkKeys";

/** The addresses of the devices that have paired, the newest first. */
export function bonds(host: BluetoothHost): string[] {
  return addressesIn(host.stack.keyStore);
}
