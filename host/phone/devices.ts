// tiny-obex devices

import { bonds } from "../../src/bluetooth/bonds";
import { say, sayJson } from "../process/terminal";
import { columns } from "./output";
import { RadioFlags, search, withRadio } from "./radio";

export interface DevicesFlags extends RadioFlags {
  seconds: number;
  json?: boolean;
}

interface Row {
  address: string;
  name?: string;
  phone?: boolean;
  paired: boolean;
}

export function devices(flags: DevicesFlags): Promise<void> {
  return withRadio(flags, async (host) => {
    const paired = bonds(host);
    const found = flags.seconds ? await search(host, flags.seconds * 1000) : [];
    const rows = new Map<string, Row>(
      paired.map((address) => [address, { address, paired: true }]),
    );
    for (const device of found)
      rows.set(device.address, { ...device, paired: paired.includes(device.address) });
    if (flags.json) return sayJson([...rows.values()]);
    for (const row of rows.values())
      say(
        columns(
          row.address,
          row.paired ? "paired" : "      ",
          row.phone ? "phone" : "     ",
          row.name,
        ).trimEnd(),
      );
  });
}
