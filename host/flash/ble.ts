// A console over Bluetooth LE, carried by the `espruino` package. It is not installed with
// tiny-obex, because its Bluetooth drivers must be compiled.

import { createRequire } from "node:module";
import { join } from "node:path";
import { latin1 } from "../../bundler/byteStrings";
import { ObexTransport } from "../../src/session/ObexTransport";

interface Tools {
  Config: Record<string, unknown>;
  Core: {
    Serial: {
      getPorts(done: (ports: { path: string; description?: string }[]) => void): void;
      open(path: string, onOpen: (info?: { error?: string }) => void, onClose: () => void): void;
      startListening(onData: (data: ArrayBuffer) => void): void;
      write(text: string, showStatus: boolean): void;
      setSlowWrite(slow: boolean, force: boolean): void;
      close(): void;
    };
  };
}

const SCAN_MILLISECONDS = 7000;

function loadPackage(): { init(ready: () => void): void } {
  for (const from of [join(process.cwd(), "index.js"), import.meta.url]) {
    try {
      return createRequire(from)("espruino");
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "MODULE_NOT_FOUND") throw error;
    }
  }
  throw new Error(
    'Bluetooth needs the espruino package: run "npm install --no-save espruino", or use "tiny-obex web"',
  );
}

async function find({ Core }: Tools, wanted: string): Promise<string> {
  for (const end = Date.now() + SCAN_MILLISECONDS; Date.now() < end;) {
    const ports = await new Promise<Parameters<Parameters<typeof Core.Serial.getPorts>[0]>[0]>(
      (resolve) => Core.Serial.getPorts(resolve),
    );
    const port = ports.find(
      ({ path, description }) =>
        path.toLowerCase() === wanted.toLowerCase() || description === wanted,
    );
    if (port) return port.path;
    await new Promise((resolve) => setTimeout(resolve, 500));
  }
  throw new Error(
    "no such device is advertising: check its name, and that nothing else is connected to it",
  );
}

/** @param wanted the board's advertised name or its address */
export async function openBleConsole(wanted: string): Promise<ObexTransport> {
  const espruino = loadPackage();
  // It narrates all that it does.
  console.log = () => {};
  await new Promise<void>((resolve) => espruino.init(resolve));
  const tools = (globalThis as unknown as { Espruino: Tools }).Espruino;
  const { Serial } = tools.Core;
  // Asking the board what it is would make the package download that board's description.
  tools.Config.ENV_ON_CONNECT = false;
  const path = await find(tools, wanted);
  let closed = (): void => {};
  await new Promise<void>((resolve, reject) => {
    const onOpen = (info?: { error?: string }): void =>
      info && !info.error ? resolve() : reject(new Error("the device refused the connection"));
    Serial.open(path, onOpen, () => closed());
  });
  // Opening turns on a throttle of 19 bytes in 50 ms, which only a query of the board turns off.
  Serial.setSlowWrite(false, true);
  return {
    after: (milliseconds, callback) => void setTimeout(callback, milliseconds),
    listen(onData, onClose) {
      closed = onClose;
      Serial.startListening((data) => onData(new Uint8Array(data)));
    },
    write: (bytes, length) => Serial.write(latin1(bytes.subarray(0, length)), false),
    close: () => Serial.close(),
  };
}
