import { BluetoothHost, BluetoothOptions } from "../../src/bluetooth/BluetoothHost";
import { fromByteString, toByteString } from "../../src/protocol/text";
import { ObexTransport } from "../../src/session/ObexTransport";
import { KEY_FILE, startHost } from "../bluetooth";

const PATH = "/" + KEY_FILE;
/** Under this prefix, FsStore clears it away after a loss of power. */
const STAGE = "/.obex-part-keys";
/** More than any key file has. */
const MOST_BYTES = 512;

function load(): string | undefined {
  const fs = require<KalumaFs>("fs");
  let size: number;
  // stat() goes first, because a failed open() leaks a handle.
  try {
    size = Math.min(fs.stat(PATH).size, MOST_BYTES);
  } catch (error) {
    if ((error as KalumaError).errno === -2) return undefined;
    throw error;
  }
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
  const fs = require<KalumaFs>("fs");
  const fd = fs.open(STAGE, "w");
  try {
    fs.write(fd, fromByteString(text), 0, text.length);
  } finally {
    fs.close(fd);
  }
  // On a full volume, close() can succeed and leave the file empty.
  if (fs.stat(STAGE).size !== text.length) throw new Error("No room for the link keys");
  fs.rename(STAGE, PATH);
}

/** Bluetooth Classic through a controller on this UART, with link keys in the file system. */
export function classic(uart: ObexTransport, options?: BluetoothOptions): BluetoothHost {
  return startHost(uart, { load, save }, options);
}
