// OBEX over Web Serial: a USB adapter, or a paired HC-05.

import { ObexTransport } from "../../src/session/ObexTransport";
import { cannotOpen } from "../client/Connection";
import { queuedTransport } from "./queuedTransport";

const MAX_PACKET = 4096;

/** What is used of a SerialPort. TypeScript's DOM library does not have that type. */
export interface WebSerialPort {
  readable: ReadableStream<Uint8Array> | null;
  writable: WritableStream<Uint8Array> | null;
  open(options: { baudRate: number; bufferSize?: number }): Promise<void>;
  close(): Promise<void>;
}

/** A port cannot be opened again until it has finished closing. */
const closing = new WeakMap<WebSerialPort, Promise<unknown>>();

/** Opens the port. After a lost link it may be called again, without a click. */
export async function serialTransport(
  port: WebSerialPort,
  baud: number = 115200,
): Promise<ObexTransport> {
  await closing.get(port);
  try {
    await port.open({ baudRate: baud, bufferSize: 2 * MAX_PACKET });
  } catch (error) {
    throw cannotOpen("the serial port", (error as Error).message);
  }
  let released = false;
  let stream = port.readable!;
  let reader = stream.getReader();
  const writer = port.writable!.getWriter();

  async function release(): Promise<void> {
    released = true;
    await Promise.allSettled([reader.cancel(), writer.abort()]);
    reader.releaseLock();
    writer.releaseLock();
    await port.close();
  }

  const { transport, receive, end } = queuedTransport(
    (bytes) => writer.write(bytes),
    // A port that has been unplugged is closed already.
    () =>
      closing.set(
        port,
        release().catch(() => {}),
      ),
    MAX_PACKET,
  );

  async function read(): Promise<void> {
    for (;;) {
      const next = await reader.read().catch(() => undefined);
      if (next?.done || released) return;
      if (next) receive(next.value);
      else {
        // After a framing, parity or overrun error the port has a new stream. After a fatal one it has none.
        if (!port.readable || port.readable === stream) return;
        reader.releaseLock();
        reader = (stream = port.readable).getReader();
      }
    }
  }

  read().then(end, end);
  return transport;
}
