import { ObexTransport } from "../../src/session/ObexTransport";
import { after } from "../timer";
import { withRtsGate } from "./rtsGate";
import { uartWriter } from "./uartWriter";

/** Overflow drops a whole ring without a word, so the ring holds two default packets and more. */
const BUFFER_SIZE = 4096;
const DEFAULT_BAUD = 115200;
const FLOW_RTS = 1;
/** For how long one turn may wait on the line. */
const TURN_MICROSECONDS = 12000;
/** Two false bytes in one packet push two true ones out. One more is the margin. */
const SETTLING_BYTES = 3;

/** The microseconds of one byte. */
const byteTimeAt = (baud = DEFAULT_BAUD): number => 1e7 / baud;
const bytesInTurn = (byteTime: number): number => Math.ceil(TURN_MICROSECONDS / byteTime);

/** Timers count from the start of their turn, so a short one may be due as soon as it is set. */
function afterAtLeast(milliseconds: number, callback: () => void): void {
  const due = micros() + 1000 * milliseconds;
  const check = (): void => (micros() < due ? after(0, check) : callback());
  after(milliseconds, check);
}

/** The UART as Kaluma's driver has it, false bytes and all. */
export function bareUart(port: number, baud: number, pins?: KalumaUartOptions): ObexTransport {
  const { UART } = require("uart");
  const options = Object.assign({ baudrate: baud, bufferSize: BUFFER_SIZE }, pins);
  const device = new UART(port, options);
  const byteTime = byteTimeAt(options.baudrate);
  const settleTime = Math.ceil((SETTLING_BYTES * byteTime) / 1000);
  const writer = uartWriter(device, bytesInTurn(byteTime));
  return {
    settleTime,
    after: (milliseconds, callback) =>
      (milliseconds === settleTime ? afterAtLeast : after)(milliseconds, callback),
    listen(onData) {
      // An event through on() takes 510 us and leaves 280 B of garbage; this way, 140 us and 56 B.
      device.emit = (_event, chunk) => onData(chunk);
    },
    write: writer.write,
    whenWritable: writer.whenWritable,
    close() {
      writer.writeRest();
      device.close();
    },
  };
}

/** OBEX on UART 0 or 1. `pins` may hold any other option of Kaluma's UART. */
export function uart(port: number, baud: number, pins: KalumaUartOptions = {}): ObexTransport {
  const { flow = 0, rts = -1, baudrate = baud, bufferSize = BUFFER_SIZE } = pins;
  if (!(flow & FLOW_RTS) || rts < 0) return bareUart(port, baud, pins);
  const withoutRts = Object.assign(Object.assign({}, pins), { flow: flow - FLOW_RTS });
  const byteTime = byteTimeAt(baudrate);
  const most = Math.min(bytesInTurn(byteTime), bufferSize >> 1);
  return withRtsGate(bareUart(port, baud, withoutRts), rts, byteTime, most);
}
