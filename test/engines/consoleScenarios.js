// close() leaves the console as it was found, on Espruino's firmware and on its model alike.
// A bed has `start(program)`, for power-on, and `typeOverBle(text)`, which connects and gives all that comes back.

import * as assert from "uvu/assert";

const UART = "obex.inbox(obex.uart(Serial1, 115200))";
const BLE = 'obex.inbox(require("obex-ble").ble())';
const OFF = "E.setConsole(null, { force: true })";

/** The program's steps, and whether a peer then gets the console. */
const CASES = {
  "a free console is free again": [
    [`${UART}.close()`, true],
    [`${BLE}.close()`, true],
  ],
  "a console that was off stays off": [
    [`${OFF}; ${UART}`, false],
    [`${OFF}; ${UART}.close()`, false],
    [`${OFF}; ${BLE}.close()`, false],
  ],
  "a console that the program has moved meanwhile stays there": [
    [`var a = ${UART}; ${OFF}; a.close()`, false],
    [`var a = ${BLE}; ${OFF}; a.close()`, false],
  ],
  "with both ports in use the console takes neither, and returns when they are closed": [
    [`var a = ${BLE}, b = ${UART}; b.close()`, false],
    [`var a = ${UART}, b = ${BLE}; a.close()`, false],
    [`var a = ${BLE}, b = ${UART}; a.close()`, true],
    [`var a = ${UART}, b = ${BLE}; b.close()`, true],
    [`var a = ${BLE}, b = ${UART}; a.close(); b.close()`, true],
    [`var a = ${BLE}, b = ${UART}; b.close(); a.close()`, true],
    [`var a = ${UART}, b = ${BLE}; a.close(); b.close()`, true],
    [`var a = ${UART}, b = ${BLE}; b.close(); a.close()`, true],
  ],
};

export const CONSOLE_SCENARIOS = Object.entries(CASES).map(([name, programs]) => [
  name,
  async (bed) => {
    for (const [steps, answers] of programs) {
      // The mark tells a closed console from a program that has failed.
      await bed.start(`var obex = require("obex"); ${steps};
        NRF.on("connect", function () { Bluetooth.write("ran"); });`);
      const heard = await bed.typeOverBle('\x10print("=" + 6 * 7)\n');
      assert.equal([heard.includes("ran"), heard.includes("=42")], [true, answers], steps);
    }
  },
]);
