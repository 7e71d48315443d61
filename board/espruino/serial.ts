import { demand } from "../../src/io/error";
import { ObexTransport } from "../../src/session/ObexTransport";
import { sharedPort } from "../../src/session/port";
import { isNordic } from "./chip";
import { usualPins } from "./pins";
import { after } from "./timer";

/** What a full transmit queue takes at the console's 9600 baud. */
const DRAIN_SECONDS = 0.15;

export function serialTransport(serial: EspruinoSerial): ObexTransport {
  let listener: (chunk: string) => void;
  let view: Uint8Array;
  let viewLength: number;

  function detach(): void {
    if (listener) serial.removeListener("data", listener);
  }

  function attach(onData: typeof listener): void {
    detach();
    viewLength = 0;
    serial.on("data", (listener = onData));
  }

  /** @hot */
  function write(bytes: Uint8Array, length: number): void {
    // Most packets are as long as the one before.
    if (length !== viewLength) view = bytes.subarray(0, (viewLength = length));
    serial.write(view);
  }

  return Object.assign(sharedPort(attach, detach), { after, write });
}

/** Without pins, an nRF52 prints a line, throws nothing and turns the UART off. Others choose their own. */
export function defaultPins(serial: EspruinoSerial): EspruinoSerialOptions | undefined {
  if (!isNordic()) return;
  const pins = serial === Serial1 && usualPins(process.env.BOARD);
  demand(pins, "Give tx and rx pins");
  return pins;
}

/** The console falls back to Serial1 whenever USB or Bluetooth goes, and would eat the packets. */
export function keepConsoleOff(serial: EspruinoSerial): void {
  // A Jolt.js's falls back to Bluetooth, and is best left free to move.
  if (serial !== Serial1 || process.env.BOARD === "JOLTJS") return;
  const current = E.getConsole();
  const home = global.USB && current !== "Bluetooth" ? "USB" : isNordic() ? "Bluetooth" : current;
  demand(home !== "Serial1", "Serial1 is the only console");
  E.setConsole(home, { force: true });
  // An nRF52's UART never sends again if it is set up in the middle of a byte.
  if (current === "Serial1") for (const end = getTime() + DRAIN_SECONDS; getTime() < end;);
}

/** OBEX on a serial port. Without a baud rate, the port is used as it has been set up. */
export function uart(
  serial: EspruinoSerial,
  baud?: number,
  pins?: EspruinoSerialOptions,
): ObexTransport {
  const known = pins || serial._options || {};
  const needsPins =
    baud && !known.tx && !known.rx && (serial === Serial1 || serial === global.Serial2);
  const usual = needsPins && defaultPins(serial);
  keepConsoleOff(serial);
  if (baud) serial.setup(baud, usual ? Object.assign(usual, known) : pins);
  return serialTransport(serial);
}
