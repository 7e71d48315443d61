// Loaded with --import. It puts models of serialport's and noble's native code for Windows and macOS
// below those packages' own JavaScript. They follow the C++ of @serialport/bindings-cpp 13 and of
// @stoprocent/noble 2.8. No device or adapter is opened: the board is a server on loopback.

import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { NativeBluetooth } from "./bluetooth.js";
import { nativeSerial } from "./serial.js";

const require = createRequire(import.meta.url);
const system = JSON.parse(process.env.SYSTEM);
const inPackage = (name, file) => join(dirname(require.resolve(name)), file);

function replace(id, exports) {
  require.cache[id] = { id, filename: id, loaded: true, exports };
}

Object.defineProperty(process, "platform", { value: system.platform });
replace(inPackage("@serialport/bindings-cpp", "serialport-bindings.js"), {
  binding: nativeSerial(system),
});
if (system.packets) {
  const Noble = require(inPackage("@stoprocent/noble", "lib/noble.js"));
  replace(
    inPackage("@stoprocent/noble", "lib/resolve-bindings.js"),
    () => new Noble(new NativeBluetooth(system)),
  );
}
