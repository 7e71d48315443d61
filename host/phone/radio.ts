// A Bluetooth controller on this computer, and which phone a command means.

import fs from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { BluetoothHost } from "../../src/bluetooth/BluetoothHost";
import { bonds } from "../../src/bluetooth/bonds";
import { Device, discover } from "../../src/bluetooth/discover";
import { KeyFile } from "../../src/bluetooth/hci/linkKeys";
import { demand, Fault, obexError } from "../../src/io/error";
import { Exit } from "../process/exit";
import { warn } from "../process/terminal";
import { openStream, streamTransport } from "../node/transports";
import { promised } from "./promised";
import { writeWholeFile } from "./wholeFile";

export interface RadioFlags {
  hci?: string;
  baud?: number;
  keys?: string;
  phone?: string;
}

export const HCI_BAUD = 921600;
const ADDRESS = /^[\da-f]{2}(:[\da-f]{2}){5}$/i;

function keyFileAt(given: string | undefined): KeyFile {
  const config = process.env.XDG_CONFIG_HOME || join(homedir(), ".config");
  const path = given ?? join(config, "tiny-obex", ".obex-keys");
  const load = (): string | undefined =>
    fs.existsSync(path) ? fs.readFileSync(path, "latin1") : undefined;
  // The host takes a damaged file for an empty one, and would write over it.
  demand(
    given === undefined || /^(obex-keys |$)/.test(load() ?? ""),
    `${path} is not a file of link keys`,
  );
  return {
    load,
    save(text) {
      fs.mkdirSync(dirname(path), { recursive: true });
      writeWholeFile(path, text, 0o600);
    },
  };
}

/** Runs `work` with a host on the controller, and closes that afterwards. */
export async function withRadio(
  flags: RadioFlags,
  work: (host: BluetoothHost) => Promise<void>,
): Promise<void> {
  const keys = keyFileAt(flags.keys);
  const stream = await openStream(flags.hci!, flags.baud ?? HCI_BAUD, true);
  const unplugged = (): void => {
    warn(`tiny-obex: ${flags.hci} has gone`);
    process.exit(Exit.Link);
  };
  const line = streamTransport(stream.once("close", unplugged));
  // Only after the Reset that ends the link has been written.
  const close = (): unknown => stream.write(Buffer.alloc(0), () => line.close!());
  const host = new BluetoothHost(
    { ...line, close },
    { keys, deviceClass: "hands-free", onError: ({ message }) => warn(`bluetooth: ${message}`) },
  );
  try {
    await work(host);
  } finally {
    stream.off("close", unplugged);
    host.close();
  }
}

export function search(host: BluetoothHost, milliseconds?: number): Promise<Device[]> {
  return promised((done) => discover(host, done, milliseconds));
}

/** The address of the phone that `--phone` names, or else of the one that has paired last. */
export async function findPhone(host: BluetoothHost, { phone }: RadioFlags): Promise<string> {
  if (phone === undefined) {
    const [last] = bonds(host);
    demand(last, 'No phone has paired yet: name one with --phone ("tiny-obex devices" finds them)');
    return last;
  }
  if (ADDRESS.test(phone)) return phone;
  const found = (await search(host)).filter(
    ({ name }) => name.toLowerCase() === phone.toLowerCase(),
  );
  if (found.length === 1) return found[0].address;
  throw obexError(
    found.length ? Fault.Usage : Fault.LinkLost,
    found.length
      ? `Several devices are called "${phone}": give one of ${found.map(({ address }) => address).join(", ")}`
      : `No device called "${phone}" was found: open its Bluetooth settings, which makes it visible`,
  );
}
