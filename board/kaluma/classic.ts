import { BluetoothHost, BluetoothOptions } from "../../src/bluetooth/BluetoothHost";
import { fromByteString, toByteString } from "../../src/protocol/text";
import { ObexTransport } from "../../src/session/ObexTransport";
import { KEY_FILE, startHost } from "../bluetooth";
import { entryAt, fs } from "./fs";
import { StagedFile } from "./StagedFile";

const PATH = "/" + KEY_FILE;
/** More than any key file has. */
const MOST_BYTES = 512;

function load(): string | undefined {
  const entry = entryAt(PATH);
  if (!entry) return undefined;
  const size = Math.min(entry.size, MOST_BYTES);
  const bytes = new Uint8Array(size);
  const fd = fs.open(PATH, "r");
  try {
    fs.read(fd, bytes, 0, size, 0);
  } finally {
    fs.close(fd);
  }
  return toByteString(bytes);
}

function save(text: string): void {
  const file = new StagedFile();
  try {
    file.append(fromByteString(text), 0, text.length);
    file.moveTo(PATH);
  } catch (error) {
    file.discard();
    throw new Error("The link keys cannot be kept: " + (error as Error).message);
  }
}

/** Bluetooth Classic through a controller on this UART, with link keys in the file system. */
export function classic(uart: ObexTransport, options?: BluetoothOptions): BluetoothHost {
  return startHost(uart, { load, save }, options);
}
