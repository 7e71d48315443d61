// require("obex-classic"): Bluetooth Classic through a controller on a serial port.

import { BluetoothHost, BluetoothOptions } from "../../../src/bluetooth/BluetoothHost";
import { KeyFile } from "../../../src/bluetooth/hci/linkKeys";
import { ObexTransport } from "../../../src/session/ObexTransport";
import { KEY_FILE, startHost } from "../../bluetooth";

export { bonds } from "../../../src/bluetooth/bonds";
export { connectTo } from "../../../src/bluetooth/connectTo";

/** A transport for `obex.inbox`, with link keys in Storage. */
export function classic(uart: ObexTransport, options?: BluetoothOptions): BluetoothHost {
  const keys: KeyFile = {
    load: () => require("Storage").read(KEY_FILE),
    save(text) {
      require("Storage").write(KEY_FILE, text);
    },
  };
  return startHost(uart, keys, options);
}
