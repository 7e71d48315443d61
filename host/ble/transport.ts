// Boards by the desktop's adapter.

import { ObexTransport } from "../../src/session/ObexTransport";
import { Channel, GattLink, OpenOver } from "../browser/gatt/link";
import { REAL_TIME } from "../browser/queuedTransport";
import { bare, findDevice } from "./devices";
import { Characteristic, Peripheral } from "./noble";
import { Radio, within } from "./Radio";
import { mtuOf, Writer } from "./Writer";

const CONNECT_MILLISECONDS = 15_000;
const DISCONNECT_MILLISECONDS = 2000;
/** In units of 10 ms. noble's own 420 ms is less than a board may take to erase its flash. */
const SUPERVISION_TIMEOUT = 400;
const NO_CONNECTION = "it takes no connection";

async function connect(device: Peripheral): Promise<Characteristic[]> {
  await device.connectAsync({ timeout: SUPERVISION_TIMEOUT });
  // Asking for a service that is missing is an error without words, so all are asked for.
  return (await device.discoverSomeServicesAndCharacteristicsAsync([], [])).characteristics;
}

async function disconnect(device: Peripheral): Promise<void> {
  if (device.state === "connecting") device.cancelConnect();
  if (device.state === "connected")
    await within(DISCONNECT_MILLISECONDS, device.disconnectAsync(), "");
}

function channelOf(characteristic: Characteristic, writer: Writer): Channel {
  return {
    write: (bytes, withResponse) => writer.write(characteristic, bytes, withResponse),
    subscribe(onValue) {
      characteristic.on("data", (bytes?: Buffer) => bytes && onValue(bytes));
      return within(CONNECT_MILLISECONDS, characteristic.subscribeAsync(), NO_CONNECTION);
    },
  };
}

function linkTo(device: Peripheral, all: Characteristic[], release: () => void): GattLink {
  const writer = new Writer();
  return {
    after: REAL_TIME.after,
    mtu: () => mtuOf(device),
    // Each of those UUIDs belongs to one service only.
    async channels(_service, wanted) {
      const found = wanted.flatMap((id) => all.find(({ uuid }) => uuid === bare(id)) ?? []);
      if (found.length < wanted.length) return undefined;
      return found.map((one) => channelOf(one, writer));
    },
    onLost: (callback) => void device.once("disconnect", callback),
    release,
  };
}

/** @param wanted the board's advertised name, or its address */
export function openBle(wanted: string, open: OpenOver): Promise<ObexTransport> {
  return Radio.use(async (radio) => {
    const device = await findDevice(radio, wanted);
    let held: (() => void) | undefined = radio.hold(() => disconnect(device));
    const release = (): void => {
      held?.();
      held = undefined;
    };
    try {
      const all = await within(CONNECT_MILLISECONDS, connect(device), NO_CONNECTION);
      return await open(linkTo(device, all, release));
    } catch (error) {
      release();
      throw error;
    }
  });
}
