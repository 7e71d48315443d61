/// <reference types="node" preserve="true" />

import { Duplex } from "node:stream";
import { MockBinding, MockBindingInterface } from "@serialport/binding-mock";
import { SerialPortStream } from "@serialport/stream";
import { Wire } from "./Wire";

type Done = (error: Error | null) => void;

/** A node-serialport stream. Its own types are out of reach under some kinds of module resolution. */
export interface MockPort extends Duplex {
  readonly path: string;
  readonly baudRate: number;
  readonly isOpen: boolean;
  open(done?: Done): void;
  close(done?: Done): void;
  update(options: { baudRate: number }, done?: Done): void;
  set(signals: Partial<Record<"brk" | "cts" | "dsr" | "dtr" | "rts", boolean>>, done?: Done): void;
  get(done: (error: Error | null, signals?: Record<"cts" | "dsr" | "dcd", boolean>) => void): void;
  flush(done?: Done): void;
  drain(done?: Done): void;
}

let ports = 0;

/** Opens node-serialport's mock with a board's wire at its far end. */
export function openMockPort(wire: Wire, baudRate = 115200): Promise<MockPort> {
  const path = `/dev/tiny-obex-${ports++}`;
  const binding: MockBindingInterface = {
    ...MockBinding,
    async open(options) {
      const mock = await MockBinding.open(options);
      const write = mock.write.bind(mock);
      mock.write = async (bytes) => {
        await write(bytes);
        wire.write(bytes);
      };
      wire.onData = (bytes) => mock.isOpen && mock.emitData(Buffer.from(bytes));
      return mock;
    },
  };
  MockBinding.createPort(path);
  return new Promise((resolve, reject) => {
    const port: SerialPortStream = new SerialPortStream({ binding, path, baudRate }, (error) =>
      error ? reject(error) : resolve(port),
    );
  });
}
