import { Command, Option } from "commander";
import { scanBle } from "../ble/devices";
import { describePort, listPorts } from "../node/serialPorts";
import { cannotOpen } from "../client/Connection";
import { integer, withExamples } from "./options";
import { say, sayJson, warn } from "../process/terminal";

interface PortsFlags {
  ble?: boolean;
  timeout?: number;
  json?: boolean;
}

async function listSerial({ json }: PortsFlags): Promise<void> {
  const ports = await listPorts();
  if (json) return sayJson(ports);
  if (!ports.length) warn("No serial devices were found");
  for (const port of ports) say(describePort(port));
}

async function listBle({ timeout, json }: PortsFlags): Promise<void> {
  const devices = await scanBle(timeout && timeout * 1000).catch((error: Error) => {
    throw cannotOpen("Bluetooth", error.message);
  });
  if (json) return sayJson(devices);
  if (!devices.length)
    warn("No Bluetooth LE device is advertising. One that is connected does not");
  for (const { path, address, rssi, likely } of devices)
    say(
      [path, address, rssi && `${rssi} dBm`, likely && "(may be a board)"]
        .filter(Boolean)
        .join("  "),
    );
}

export function addPorts(program: Command): void {
  withExamples(program.command("ports"), "ports", "ports --ble")
    .description("list serial devices, or scan for Bluetooth LE ones")
    .option("--ble", "scan for Bluetooth LE devices instead")
    .addOption(
      new Option("--timeout <seconds>", "how long to scan (default: 5)")
        .argParser(integer(1, 3600))
        .implies({ ble: true }),
    )
    .option("--json", "print the result as JSON")
    .action((flags: PortsFlags) => (flags.ble ? listBle(flags) : listSerial(flags)));
}
