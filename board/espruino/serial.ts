import { demand } from "../../src/io/error";
import { ObexTransport } from "../../src/session/ObexTransport";
import { sharedPort } from "../../src/session/port";
import { isNordic } from "./chip";
import { borrowConsole, ConsoleLoan, isHeard, Place, returnConsole } from "./console";
import { usualPins } from "./pins";
import { after } from "./timer";

/** What a full transmit queue takes at the console's 9600 baud. */
const DRAIN_SECONDS = 0.15;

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

/** The console falls back to Serial1. A Jolt.js's does not, and is best left free to move. */
function drawsConsole(serial: EspruinoSerial): boolean {
  return serial === Serial1 && process.env.BOARD !== "JOLTJS";
}

/** An nRF52's UART never sends again if it is set up, or turned off, in the middle of a byte. */
function letConsoleFinish(): void {
  for (const end = getTime() + DRAIN_SECONDS; getTime() < end;);
}

/** Holds the console where it is, unless it is only waiting there. With nowhere free to go, it is off. */
export function keepConsoleOff(serial: EspruinoSerial, isTaken?: (place: Place) => boolean): void {
  if (!drawsConsole(serial)) return;
  const current = E.getConsole();
  const waits = current === "Serial1" || current === "Limbo" || current === "Terminal";
  const home = !waits ? current : global.USB ? "USB" : isNordic() ? "Bluetooth" : current;
  demand(home !== "Serial1", "Serial1 is the only console");
  E.setConsole(isTaken && isTaken(home) ? null : home, { force: true });
  if (current === "Serial1") letConsoleFinish();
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
