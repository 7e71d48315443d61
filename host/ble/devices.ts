// Finding boards by what they advertise.

import { NAMES, SERVICES } from "../browser/bluetooth";
import { Peripheral } from "./noble";
import { Radio } from "./Radio";

export interface BlePort {
  /** For `--port`: "ble:" and the name, or the address if the name would not do. */
  path: string;
  name?: string;
  /** On macOS, an id that this computer has given the device. */
  address: string;
  /** The signal's strength in dBm, if the adapter measures it. */
  rssi?: number;
  /** It advertises the Nordic UART service or ours, or has an Espruino board's name. */
  likely: boolean;
}

const SEARCH_MILLISECONDS = 10_000;
/** What a controller reports in place of a strength that it does not know. */
const NO_RSSI = 127;

/** noble writes UUIDs without hyphens. */
export const bare = (uuid: string): string => uuid.replaceAll("-", "");

function describe({ id, address, rssi, advertisement }: Peripheral): Omit<BlePort, "path"> {
  const { localName: name, serviceUuids } = advertisement;
  const likely =
    SERVICES.some((uuid) => serviceUuids?.includes(bare(uuid))) ||
    NAMES.some((start) => name?.startsWith(start));
  return {
    name: name || undefined,
    address: address || id,
    rssi: rssi === NO_RSSI ? undefined : rssi,
    likely,
  };
}

/** What takes connections and has a name or looks like a board: the likely and the near first. */
export async function scanBle(milliseconds: number = 5000): Promise<BlePort[]> {
  const devices = (await Radio.use((radio) => radio.scan(milliseconds)))
    .filter(({ connectable }) => connectable !== false)
    .map(describe)
    .filter(({ name, likely }) => name || likely)
    .sort((a, b) => +b.likely - +a.likely || (b.rssi ?? -NO_RSSI) - (a.rssi ?? -NO_RSSI));
  return devices.map((device) => {
    const alike = devices.filter(({ name }) => name?.toLowerCase() === device.name?.toLowerCase());
    return { path: `ble:${(alike.length === 1 && device.name) || device.address}`, ...device };
  });
}

/** @param wanted a whole name or an address, in any case */
export async function findDevice(radio: Radio, wanted: string): Promise<Peripheral> {
  const isWanted = (device: Peripheral): boolean => {
    const { name, address } = describe(device);
    return [name, address].some((text) => text?.toLowerCase() === wanted.toLowerCase());
  };
  const seen = await radio.scan(SEARCH_MILLISECONDS, isWanted);
  const found = seen.find(isWanted);
  if (found) return found;
  const boards = seen.map(describe).filter(({ likely }) => likely);
  const others = boards.map(({ name, address }) => `"${name ?? address}"`).join(", ");
  throw new Error(
    "no such device is advertising: check its name, and that nothing else is connected to it" +
      (others && `. In range: ${others}`),
  );
}
