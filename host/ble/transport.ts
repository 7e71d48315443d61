// The Nordic UART service from the desktop: OBEX, or Espruino's console.

import { ObexTransport } from "../../src/session/ObexTransport";
import { FROM_BOARD, MAX_PACKET, SERVICE, TO_BOARD } from "../browser/bluetooth";
import { asNordicUart, writeSize } from "../browser/nordicUart";
import { queuedTransport } from "../browser/queuedTransport";
import { bare, findDevice } from "./devices";
import { Characteristic, Peripheral } from "./noble";
import { Radio, within } from "./Radio";

const CONNECT_MILLISECONDS = 15_000;
const DISCONNECT_MILLISECONDS = 2000;
/** In units of 10 ms. noble's own 420 ms is less than a board may take to erase its flash. */
const SUPERVISION_TIMEOUT = 400;

async function connect(device: Peripheral): Promise<Characteristic[]> {
  await device.connectAsync({ timeout: SUPERVISION_TIMEOUT });
  const wanted = [TO_BOARD, FROM_BOARD].map(bare);
  // Asking for a service that is missing is an error without words, so all are asked for.
  const { characteristics } = await device.discoverSomeServicesAndCharacteristicsAsync([], wanted);
  const [toBoard, fromBoard] = wanted.map((id) => characteristics.find(({ uuid }) => uuid === id));
  if (!toBoard || !fromBoard) throw new Error(`it has no Nordic UART service (${SERVICE})`);
  await fromBoard.subscribeAsync();
  return [toBoard, fromBoard];
}

async function disconnect(device: Peripheral): Promise<void> {
  if (device.state === "connecting") device.cancelConnect();
  if (device.state === "connected")
    await within(DISCONNECT_MILLISECONDS, device.disconnectAsync(), "");
}

async function open(radio: Radio, wanted: string): Promise<ObexTransport> {
  const device = await findDevice(radio, wanted);
  const release = radio.hold(() => disconnect(device));
  const connecting = within(CONNECT_MILLISECONDS, connect(device), "it takes no connection");
  const [toBoard, fromBoard] = await connecting.catch((error) => {
    release();
    throw error;
  });
  async function send(bytes: Uint8Array): Promise<void> {
    const size = writeSize(device.mtu);
    for (let at = 0; at < bytes.length && device.state === "connected"; at += size)
      await toBoard.writeAsync(Buffer.from(bytes.subarray(at, at + size)), true);
  }
  const { transport, receive, end } = queuedTransport(send, release, MAX_PACKET);
  fromBoard.on("data", (bytes?: Buffer) => bytes && receive(bytes));
  device.once("disconnect", end);
  return asNordicUart(transport);
}

/** @param wanted the board's advertised name, or its address */
export function openBle(wanted: string): Promise<ObexTransport> {
  return Radio.use((radio) => open(radio, wanted));
}
