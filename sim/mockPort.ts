import { MockBinding, MockBindingInterface } from "@serialport/binding-mock";
import { SerialPortStream } from "@serialport/stream";
import { Wire } from "./Wire";

let ports = 0;

/** Opens node-serialport's mock with a board's wire at its far end. */
export function openMockPort(wire: Wire, baudRate = 115200): Promise<SerialPortStream> {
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
