import { Clock, ObexTransport } from "../../src/session/ObexTransport";
import { sharedPort } from "../../src/session/port";

/** A transport over a promise-based link, and the two calls by which that link feeds it. */
export interface QueuedTransport {
  transport: ObexTransport;
  receive(bytes: Uint8Array): void;
  end(): void;
}

export const REAL_TIME: Clock = {
  after: (milliseconds, callback) => void setTimeout(callback, milliseconds),
};

/** The browser's links allow one write at a time, so writes wait for each other here. */
export function queuedTransport(
  send: (bytes: Uint8Array<ArrayBuffer>) => Promise<void>,
  release: () => void,
  maxPacket: number,
  clock: Clock = REAL_TIME,
): QueuedTransport {
  let sent = Promise.resolve();
  let open = true;
  let onData: ((bytes: Uint8Array) => void) | undefined;
  let onClose: (() => void) | undefined;

  function end(): void {
    if (!open) return;
    open = false;
    release();
    onClose?.();
  }

  function attach(data: typeof onData, close: typeof onClose): void {
    onData = data;
    onClose = close;
  }

  const transport: ObexTransport = {
    ...sharedPort(attach, end),
    maxReceivePacketSize: maxPacket,
    maxTransmitPacketSize: maxPacket,
    after: (milliseconds, callback) => clock.after(milliseconds, callback),
    write(bytes, length) {
      const copy = bytes.slice(0, length);
      sent = sent.then(() => (open ? send(copy) : undefined)).catch(end);
    },
    whenWritable: (callback) => void sent.then(() => clock.after(0, callback)),
  };
  return { transport, end, receive: (bytes) => open && onData?.(bytes) };
}
