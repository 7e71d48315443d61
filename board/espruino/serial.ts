import { ObexTransport } from "../../src/session/ObexTransport";
import { after } from "../timer";

export function serialTransport(serial: EspruinoSerial): ObexTransport {
  let listener: (chunk: string) => void;
  return {
    after,
    listen: (onData) => serial.on("data", (listener = onData)),
    write: (bytes, length) => serial.write(new Uint8Array(bytes.buffer, 0, length)),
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
