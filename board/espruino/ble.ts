import { Chunk } from "../../src/io/InputStreamBuffer";
import { ObexTransport } from "../../src/session/ObexTransport";
import { borrowConsole, ConsoleLoan, holdConsoleOnWire, returnConsole } from "./console";
import { serialTransport } from "./serial";

/** What the receive queue holds of small writes, with room for a few other events. */
const enum Queue {
  /** Up to 2v29, an nRF52832 queues each write twice. */
  Doubled = 384,
  /** Never 900: older firmware announces that wrongly, so clients distrust it. */
  Single = 840,
}
const MAX_PACKET = 512;
const PRESS_SECONDS = 2;

function sizeOfQueue(): number {
  const { BOARD, VERSION } = process.env;
  // These two have a queue of twice the size.
  return VERSION >= "2v30" || BOARD === "BANGLEJS2" || BOARD === "JOLTJS"
    ? Queue.Single
    : Queue.Doubled;
}

/** Calls back when BTN1 has been pressed three times. A long press would restart a Bangle.js. */
function watchButton(callback: () => void): number {
  let last = -Infinity;
  let beforeLast = -Infinity;
  const onPress = ({ time }: EspruinoEdge): void => {
    if (time - beforeLast < PRESS_SECONDS) callback();
    beforeLast = last;
    last = time;
  };
  return setWatch(onPress, BTN1, { edge: "rising", repeat: true, debounce: 25 });
}

/**
 * OBEX on the Nordic UART service, in place of the console. Three quick presses of
 * BTN1, or `close()`, put the console back as it was. A board without BTN1 keeps a wired one.
 */
export function ble(): ObexTransport {
  const serial = serialTransport(Bluetooth);
  const hasButton = typeof BTN1 !== "undefined";
  const queueSize = sizeOfQueue();
  let onClose: (() => void) | undefined;
  let watch: number;
  let loan: ConsoleLoan;

  function open(): void {
    loan = borrowConsole(() => holdConsoleOnWire(hasButton));
    // This turns XON/XOFF off, which would put 0x11 and 0x13 into the replies.
    Bluetooth.unsetup();
    if (hasButton) watch = watchButton(close);
  }

  function close(): void {
    const closed = onClose;
    if (!closed) return;
    onClose = undefined;
    serial.close!();
    NRF.removeListener("disconnect", closed);
    if (hasButton) clearWatch(watch);
    closed();
    returnConsole(loan);
  }

  function listen(onData: (chunk: Chunk) => void, onDisconnect: () => void, guest?: boolean): void {
    if (guest && onClose) return serial.listen(onData, onDisconnect, guest);
    if (onClose) NRF.removeListener("disconnect", onClose);
    else open();
    serial.listen(onData, onDisconnect, guest);
    NRF.on("disconnect", (onClose = onDisconnect));
  }

  // Bluetooth.write() cuts the bytes to the MTU itself, and waits while its queue is full.
  return {
    after: serial.after,
    write: serial.write,
    maxReceivePacketSize: Math.min(queueSize, MAX_PACKET),
    queueSize,
    listen,
    giveBack: serial.giveBack,
    close,
  };
}
