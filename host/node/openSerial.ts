// A serial device, through serialport, whose errors and habits differ from system to system.

import { Duplex } from "node:stream";

const LISTED = '"tiny-obex ports" lists them';

/** Windows has only a number for most of its errors: those of winerror.h. */
const CAUSES: [RegExp, () => string][] = [
  [/No such file|File not found|code (3|123|161)$/, () => `there is no such device (${LISTED})`],
  [
    /Permission denied/,
    () => `permission denied${process.platform === "linux" ? " (join the dialout group)" : ""}`,
  ],
  // Windows opens a COM port for one program, and denies access to the next.
  [
    /Cannot lock|Resource busy|Access denied|code (32|170)$/i,
    () => "it is busy, as another program has it open",
  ],
  [/Inappropriate ioctl|Is a directory|GetCommState.*code 1$/, () => "it is no serial device"],
  [
    /baud rate of|IOSSIOSPEED|SetCommState.*parameter is incorrect/,
    () => "it does not take that baud rate",
  ],
  [
    /code (121|1168)$/,
    () => "it does not answer. If it is a Bluetooth COM port, its device is off or out of range",
  ],
  [
    /No such device|Device not configured|Input\/output error|code (22|31|433|1167)$/,
    () => "it has been unplugged, or its driver has failed: plug it in again",
  ],
];

function explained(error: Error): Error {
  const [, cause] = CAUSES.find(([pattern]) => pattern.test(error.message)) ?? [];
  return new Error(cause?.() ?? error.message.replace(/^Error:? /, ""), { cause: error });
}

/** serialport puts "\\.\" before a COM port's name itself, and "COM3:" is how cmd.exe has it. */
function deviceOf(path: string): string {
  const [, name] = /^(?:[\\/]{2}\.[\\/])?(COM\d+):?$/i.exec(path) ?? [];
  return process.platform === "win32" && name ? name.toUpperCase() : path;
}

interface SerialPort extends Duplex {
  path: string;
  isOpen: boolean;
  close(done: () => void): void;
}

/** A device is busy until its close has returned, which takes a USB driver some time. */
const closing = new Map<string, Promise<void>>();

export const isOpenSerial = (stream: Duplex): stream is SerialPort =>
  !!(stream as SerialPort).isOpen;

/** Destroying a serial port would not release its device. */
export function closeSerial(port: SerialPort): void {
  closing.set(port.path, new Promise((closed) => port.close(() => closed())));
}

export async function openSerial(
  typed: string,
  baudRate: number,
  rtscts: boolean,
): Promise<Duplex> {
  const { SerialPort } = await import("serialport");
  const path = deviceOf(typed);
  await closing.get(path);
  return new Promise((resolve, reject) => {
    const port = new SerialPort({ path, baudRate, rtscts }, (error) =>
      error ? reject(explained(error)) : resolve(port),
    );
    // After a read of no bytes, which Windows can give, serialport reads no more but stays open.
    port.once("end", () => isOpenSerial(port) && closeSerial(port));
  });
}
