// The desktop's serial devices, and which of them to take when none is named.

import fs from "node:fs";
import { dirname, join } from "node:path";
import { BoardName } from "../../bundler/boards";
import { Fault, obexError } from "../../src/io/error";

export interface Port {
  path: string;
  manufacturer?: string;
  /** The runtime whose console this is, going by its USB ids. */
  board?: BoardName;
  /** It is a USB to UART adapter. */
  adapter?: boolean;
}

interface UsbIds {
  vendorId?: string;
  productId?: string;
}

type Device = Port & UsbIds & { locationId?: string };

const USB_IDS: Record<string, BoardName> = {
  "0483:5740": "espruino",
  // A Jolt.js, and other nRF52840 boards.
  "1915:520f": "espruino",
  "2e8a:000a": "kaluma",
  "2e8a:0009": "kaluma",
};

/** FTDI, Silicon Labs, WCH and Prolific; an MCP2221; a Raspberry Pi Debug Probe. */
const ADAPTERS = /^(0403|10c4|1a86|067b):|^04d8:00dd$|^2e8a:000c$/;
/** Only the drivers of adapters give these names. Any other device may be some board's console. */
const ADAPTER_PATHS = /ttyUSB\d+$|usbserial|SLAB_USBtoUART/;
/** macOS lists an adapter a second time, under these names, if its maker's driver is installed too. */
const SECOND_NAMES = /SLAB_USBtoUART|wchusbserial/;

function isSecondName({ path, locationId }: Device, devices: Device[]): boolean {
  const isFirst = (other: Device): boolean =>
    other.locationId === locationId && !SECOND_NAMES.test(other.path);
  return !!locationId && SECOND_NAMES.test(path) && devices.some(isFirst);
}

const idsOf = ({ vendorId, productId }: UsbIds): string => `${vendorId}:${productId}`.toLowerCase();

export function boardOf(device: UsbIds): BoardName | undefined {
  return USB_IDS[idsOf(device)];
}

function idsInSysfs(name: string): UsbIds {
  try {
    let folder = fs.realpathSync(`/sys/class/tty/${name}/device`);
    while (folder !== "/" && !fs.existsSync(join(folder, "idVendor"))) folder = dirname(folder);
    const read = (file: string): string => fs.readFileSync(join(folder, file), "utf8").trim();
    return { vendorId: read("idVendor"), productId: read("idProduct") };
  } catch (_notUsb) {
    return {};
  }
}

function devicesByName(): Device[] {
  return fs
    .readdirSync("/dev")
    .filter((name) => /^(ttyACM|ttyUSB|rfcomm)\d/.test(name))
    .map((name) => ({ path: `/dev/${name}`, ...idsInSysfs(name) }));
}

export async function listPorts(): Promise<Port[]> {
  const { SerialPort } = await import("serialport");
  const devices: Device[] = await SerialPort.list().catch((error: NodeJS.ErrnoException) => {
    // On Linux the list comes from udevadm, which small systems lack.
    if (error.code === "ENOENT") return devicesByName();
    throw error;
  });
  return devices.map((device) => {
    const { path, manufacturer } = device;
    const board = boardOf(device);
    const isKnown = ADAPTERS.test(idsOf(device)) || ADAPTER_PATHS.test(path);
    const adapter = !board && isKnown && !isSecondName(device, devices);
    return { path, manufacturer, board, adapter: adapter || undefined };
  });
}

export function describePort({ path, manufacturer, board, adapter }: Port): string {
  const kind = board ? `(${board} console)` : adapter && "(serial adapter)";
  return [path, manufacturer, kind].filter(Boolean).join("  ");
}

/** The one serial adapter that is plugged in. An error lists the devices, a line for each. */
export async function findAdapter(): Promise<string> {
  const ports = await listPorts();
  const adapters = ports.filter(({ adapter }) => adapter);
  if (adapters.length === 1) return adapters[0].path;
  const lines = [
    `No port was given, and ${adapters.length ? "several serial adapters are" : "no serial adapter is"} plugged in`,
    ...ports.map((port) => "  " + describePort(port)),
    ports.some(({ board }) => board) && "A board's USB console speaks no OBEX: that is on its UART",
    "Name one with --port or TINY_OBEX_PORT: a device, tcp://HOST:PORT or ble:NAME",
  ];
  throw obexError(Fault.Usage, lines.filter(Boolean).join("\n"));
}
