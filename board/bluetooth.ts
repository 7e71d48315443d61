// What both runtimes' `classic()` share.

import { BluetoothHost, BluetoothOptions } from "../src/bluetooth/BluetoothHost";
import { ObexError } from "../src/io/error";
import { KeyFile } from "../src/bluetooth/hci/linkKeys";
import { ObexTransport } from "../src/session/ObexTransport";

/** No store shows a name with this prefix to a peer, or lets one write to it. */
export const KEY_FILE = ".obex-keys";

function printTrouble(error: ObexError): void {
  console.log("bluetooth: " + error);
}

export function startHost(
  uart: ObexTransport,
  keys: KeyFile,
  options?: BluetoothOptions,
): BluetoothHost {
  return new BluetoothHost(uart, Object.assign({ keys, onError: printTrouble }, options || {}));
}
