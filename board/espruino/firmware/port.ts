import { ObexTransport } from "../../../src/session/ObexTransport";
import { settings } from "../../firmware";
import { uart } from "../serial";

/** Serial1 at 115200 baud, unless the settings say otherwise. */
export function configuredUart(): ObexTransport {
  const { tx, rx } = settings;
  const serial = settings.uart ? (global[settings.uart] as EspruinoSerial) : Serial1;
  return uart(serial, settings.baud || 115200, tx ? { tx, rx } : undefined);
}
