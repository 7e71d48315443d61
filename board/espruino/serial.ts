import { ObexTransport } from "../../src/session/ObexTransport";
import { after } from "../timer";

export function serialTransport(serial: EspruinoSerial): ObexTransport {
  let listener: (chunk: string) => void;
  let view: Uint8Array;
  let viewLength: number;
  return {
    after,
    listen(onData) {
      // A new session takes the port over.
      if (listener) serial.removeListener("data", listener);
      viewLength = 0;
      serial.on("data", (listener = onData));
    },
    write(bytes, length) {
      // Most packets are as long as the one before.
      if (length !== viewLength) view = bytes.subarray(0, (viewLength = length));
      serial.write(view);
    },
    close: () => serial.removeListener("data", listener),
  };
}

/** OBEX on a serial port. Without a baud rate, the port is used as it has been set up. */
export function uart(
  serial: EspruinoSerial,
  baud?: number,
  pins?: EspruinoSerialOptions,
): ObexTransport {
  // The console falls back to Serial1 whenever USB or Bluetooth goes, and would eat the packets.
  if (serial === Serial1) {
    const wireless = typeof USB === "undefined" || E.getConsole() === "Bluetooth";
    E.setConsole(wireless ? "Bluetooth" : "USB", { force: true });
  }
  if (baud) serial.setup(baud, pins);
  return serialTransport(serial);
}
