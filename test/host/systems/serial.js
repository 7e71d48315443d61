import { once } from "node:events";
import net from "node:net";
import { callbackify } from "node:util";
import { setTimeout as sleep } from "node:timers/promises";

const CLOSE_MILLISECONDS = 200;

/**
 * COM12, on Windows. `devices` are listed, `openError` is what each open fails with, and the
 * read after `trouble.after` bytes fails with `trouble.error`, or without one gives no bytes.
 */
export function nativeSerial({ devices = [], openError, trouble, tcpPort }) {
  let line;
  let received = 0;
  const calls = {
    list: async () => devices,
    async open(path) {
      if (openError) throw new Error(openError);
      // It puts "\\.\" before the first ten characters.
      if (path.toUpperCase() !== "COM12") throw new Error(`Opening ${path}: File not found`);
      if (line) throw new Error(`Opening ${path}: Access denied`);
      await once((line = net.connect(tcpPort, "127.0.0.1")), "connect");
      return 7;
    },
    async close() {
      line.destroy();
      await sleep(CLOSE_MILLISECONDS);
      line = undefined;
    },
    write: async (_fd, bytes) => void line.write(bytes),
    async read(_fd, buffer, offset, length) {
      if (received > trouble?.after) {
        const { error } = trouble;
        trouble = undefined;
        if (error) throw new Error(error);
        return 0;
      }
      while (!line.readableLength) await once(line, "readable").then(() => line.read(0));
      const bytes = line.read(Math.min(length, line.readableLength));
      received += bytes.length;
      return bytes.copy(buffer, offset);
    },
  };
  return Object.fromEntries(Object.entries(calls).map(([name, call]) => [name, callbackify(call)]));
}
