import { GuardedTransport } from "../../src/session/Part";
import { sharedPort } from "../../src/session/port";
import { after } from "./timer";
import { uartWriter } from "./uartWriter";

/** Overflow drops a whole ring without a word, so the ring holds two default packets and more. */
const BUFFER_SIZE = 4096;
/** For how long one turn may wait on the line. */
const TURN_MICROSECONDS = 12000;

export interface BareUart extends GuardedTransport {
  /** The microseconds of one byte. */
  readonly byteTime: number;
  /** The most bytes that one turn should wait for. */
  readonly turnBytes: number;
}

/** A UART as Kaluma's driver has it, false bytes and all. */
export function bareUart(port: number, baud = 115200, pins?: KalumaUartOptions): BareUart {
  const { UART } = require("uart");
  const options = Object.assign({ baudrate: baud, bufferSize: BUFFER_SIZE }, pins);
  const device = new UART(port, options);
  const byteTime = 1e7 / options.baudrate;
  const turnBytes = Math.min(Math.ceil(TURN_MICROSECONDS / byteTime), options.bufferSize >> 1);
  const writer = uartWriter(device, turnBytes);

  // An event through on() takes 510 us and leaves 280 B of garbage; this way, 140 us and 56 B.
  function attach(onData: (chunk: Uint8Array) => void): void {
    device.emit = (_event, chunk) => onData(chunk);
  }

  function shut(): void {
    writer.writeRest();
    device.close();
  }

  return Object.assign(sharedPort(attach, shut), {
    byteTime,
    turnBytes,
    after,
    write: writer.write,
    writePiece: writer.writePiece,
    pieceSize: turnBytes,
    whenWritable: writer.whenWritable,
  });
}

/** A copy of a transport, with some members of its own. */
export function varied(line: BareUart, own: Partial<GuardedTransport>): BareUart {
  return Object.assign(Object.assign({}, line), own);
}
