// The three ways to a board.

import { ObexTransport } from "../../src/session/ObexTransport";
import { bluetoothConsole, bluetoothTransport, chooseBluetoothDevice } from "../browser/bluetooth";
import { serialTransport } from "../browser/serial";
import { byId, tell } from "./dom";
import { Link } from "./Link";
import { simulatedLink } from "./simulated";

async function bluetoothLink(): Promise<Link> {
  const device = await chooseBluetoothDevice();
  return {
    kind: "bluetooth",
    name: device.name ?? "Board",
    open: () => bluetoothTransport(device),
    openConsole: () => bluetoothConsole(device),
  };
}

async function serialLink(): Promise<Link> {
  let port = await navigator.serial.requestPort();
  const identity = JSON.stringify(port.getInfo());
  const others = new Set(await navigator.serial.getPorts());
  others.delete(port);
  async function open(): Promise<ObexTransport> {
    // An adapter that is plugged in again comes back as a new object.
    const ports = (await navigator.serial.getPorts()).filter((other) => !others.has(other));
    if (!ports.includes(port))
      port = ports.find((other) => JSON.stringify(other.getInfo()) === identity) ?? port;
    return serialTransport(port, +byId<HTMLSelectElement>("baud").value);
  }
  return { kind: "serial", name: "Serial port", open };
}

/** Gives undefined if the user closes the browser's chooser. */
export async function chooseLink(kind: Link["kind"]): Promise<Link | undefined> {
  if (kind === "simulated") {
    tell("Starting the simulated board…");
    return simulatedLink();
  }
  try {
    return await (kind === "bluetooth" ? bluetoothLink() : serialLink());
  } catch (error) {
    if (/cancel|no port selected/i.test((error as Error).message)) return undefined;
    throw error;
  }
}
