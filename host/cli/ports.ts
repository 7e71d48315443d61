import { Command } from "commander";
import { BoardName } from "../../bundler/boards";
import { say, sayJson, warn } from "./terminal";

export interface Port {
  path: string;
  manufacturer?: string;
  /** The runtime whose console this is, going by its USB ids. */
  board?: BoardName;
}

interface UsbIds {
  vendorId?: string;
  productId?: string;
}

const USB_IDS: Record<string, BoardName> = {
  "0483:5740": "espruino",
  // A Jolt.js, and other nRF52840 boards.
  "1915:520f": "espruino",
  "2e8a:000a": "kaluma",
  "2e8a:0009": "kaluma",
};

export function boardOf({ vendorId, productId }: UsbIds): BoardName | undefined {
  return USB_IDS[`${vendorId}:${productId}`.toLowerCase()];
}

export async function listPorts(): Promise<Port[]> {
  const { SerialPort } = await import("serialport");
  const ports = await SerialPort.list().catch((error: NodeJS.ErrnoException) => {
    // On Linux the list comes from udevadm, which small systems lack.
    if (error.code === "ENOENT") return devicesByName();
    throw error;
  });
  return ports.map((port: Port & UsbIds) => ({
    path: port.path,
    manufacturer: port.manufacturer,
    board: boardOf(port),
  }));
}

async function devicesByName(): Promise<Port[]> {
  const { readdir } = await import("node:fs/promises");
  return (await readdir("/dev"))
    .filter((name) => /^(ttyACM|ttyUSB|rfcomm)\d/.test(name))
    .map((name) => ({ path: `/dev/${name}` }));
}

export function addPorts(program: Command): void {
  program
    .command("ports")
    .description("list serial devices")
    .option("--json", "print the result as JSON")
    .action(async ({ json }: { json?: boolean }) => {
      const ports = await listPorts();
      if (json) return sayJson(ports);
      if (!ports.length) warn("No serial devices were found");
      for (const { path, manufacturer, board } of ports)
        say([path, manufacturer, board && `(${board} console)`].filter(Boolean).join("  "));
    });
}
