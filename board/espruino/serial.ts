import { demand } from "../../src/io/error";
import { ObexTransport } from "../../src/session/ObexTransport";
import { sharedPort } from "../../src/session/port";
import { isNordic } from "./chip";
import {
  borrowConsole,
  ConsoleLoan,
  drawsConsole,
  isHeard,
  keepConsoleOff,
  letConsoleFinish,
  returnConsole,
} from "./console";
import { usualPins } from "./pins";
import { after } from "./timer";

/** Apart, so that the build can leave the second out of a program that closes nothing. */
interface PortEvents {
  onListening(): void;
  onServerClosed(): void;
}

export function serialTransport(serial: EspruinoSerial, events?: PortEvents): ObexTransport {
  let listener: (chunk: string) => void;
  let view: Uint8Array;
  let viewLength: number;

  function detach(): void {
    if (listener) serial.removeListener("data", listener);
  }

  function attach(onData: typeof listener): void {
    detach();
    if (events) events.onListening();
    viewLength = 0;
    serial.on("data", (listener = onData));
  }

  function shut(served: boolean): void {
    detach();
    // Espruino announces a console that returns, which would spoil a client's next request.
    if (events && served) events.onServerClosed();
  }

  /** @hot */
  function write(bytes: Uint8Array, length: number): void {
    // Most packets are as long as the one before.
    if (length !== viewLength) view = bytes.subarray(0, (viewLength = length));
    serial.write(view);
  }

  return Object.assign(sharedPort(attach, shut), { after, write });
}

/** Without pins, an nRF52 prints a line, throws nothing and turns the UART off. Others choose their own. */
export function defaultPins(serial: EspruinoSerial): EspruinoSerialOptions | undefined {
  if (!isNordic()) return;
  const pins = serial === Serial1 && usualPins(process.env.BOARD);
  demand(pins, "Give tx and rx pins");
  return pins;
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
  let loan: ConsoleLoan | undefined;

  function onListening(): void {
    if (!loan && drawsConsole(serial)) loan = borrowConsole(() => keepConsoleOff(serial, isHeard));
  }

  function onServerClosed(): void {
    if (!loan) return;
    returnConsole(loan);
    loan = undefined;
    if (E.getConsole() === "Serial1") letConsoleFinish();
  }

  onListening();
  if (baud) serial.setup(baud, usual ? Object.assign(usual, known) : pins);
  return serialTransport(serial, { onListening, onServerClosed });
}
