import { Size } from "../../src/protocol/codes";
import { ObexTransport } from "../../src/session/ObexTransport";
import { after } from "../timer";

/** Overflow drops a whole ring without a word, so the ring holds two default packets and more. */
const BUFFER_SIZE = 4096;

/** OBEX on UART 0 or 1. `pins` may hold any other option of Kaluma's UART. */
export function uart(port: number, baud: number, pins?: KalumaUartOptions): ObexTransport {
  const { UART } = require("uart");
  const device = new UART(port, Object.assign({ baudrate: baud, bufferSize: BUFFER_SIZE }, pins));
  const shortest = new Uint8Array(Size.Prefix);
  return {
    after,
    listen(onData) {
      // An event through on() takes 510 us and leaves 280 B of garbage; this way, 140 us and 56 B.
      device.emit = (_event, chunk) => onData(chunk);
    },
    // write() sends a view's whole buffer. The two common lengths need no new array.
    write(bytes, length) {
      if (length === Size.Prefix) {
        shortest[0] = bytes[0];
        shortest[1] = bytes[1];
        shortest[2] = bytes[2];
        device.write(shortest);
      } else device.write(length === bytes.length ? bytes : bytes.slice(0, length));
    },
    close: () => device.close(),
  };
}
