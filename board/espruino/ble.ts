import { Chunk } from "../../src/io/InputStreamBuffer";
import { ObexTransport } from "../../src/session/ObexTransport";
import { serialTransport } from "./serial";

/** A packet of this size fits the 1024-byte receive queue even in 20-byte writes. */
const MAX_PACKET = 512;
/** What that queue holds of such writes, at two bytes more for each, with room for a few other events. */
const QUEUE_SIZE = 900;
const PRESS_SECONDS = 2;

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
 * BTN1, or `close()`, give the console back. A board without BTN1 keeps a wired one.
 */
export function ble(): ObexTransport {
  const serial = serialTransport(Bluetooth);
  const hasButton = typeof BTN1 !== "undefined";
  let onClose: (() => void) | undefined;
  let watch: number;

  function close(): void {
    const closed = onClose;
    if (!closed) return;
    onClose = undefined;
    serial.close!();
    NRF.removeListener("disconnect", closed);
    if (hasButton) clearWatch(watch);
    closed();
    E.setConsole("Bluetooth");
  }

  function listen(onData: (chunk: Chunk) => void, onDisconnect: () => void, guest?: boolean): void {
    if (guest && onClose) return serial.listen(onData, onDisconnect, guest);
    const current = E.getConsole();
    // For a second after power-on, a board with USB has its console in "Limbo", which is no device.
    const homeless = current === "Bluetooth" || current === "Limbo";
    const wired = homeless ? !!global.USB && "USB" : current;
    // Forced, or the next connection takes the console back.
    E.setConsole(wired || (hasButton ? null : "Serial1"), { force: true });
    // This turns XON/XOFF off, which would put 0x11 and 0x13 into the replies.
    Bluetooth.unsetup();
    serial.listen(onData, onDisconnect, guest);
    NRF.on("disconnect", (onClose = onDisconnect));
    if (hasButton) watch = watchButton(close);
  }

  // Bluetooth.write() cuts the bytes to the MTU itself, and waits while its queue is full.
  return {
    after: serial.after,
    write: serial.write,
    maxReceivePacketSize: MAX_PACKET,
    queueSize: QUEUE_SIZE,
    listen,
    giveBack: serial.giveBack,
    close,
  };
}
