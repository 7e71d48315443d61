import { nativeChecks } from "../../../src/parts/checked/nativeSeals";
import { ObjectStore } from "../../../src/stores/ObjectStore";
import { ObexService } from "../../../src/session/ObexService";
import { ObexTransport } from "../../../src/session/ObexTransport";
import { run, settings } from "../../firmware";
import { crc32, random } from "../native";
import { defaultPins, keepConsoleOff, serialTransport } from "../serial";
import { StorageStore } from "../StorageStore";

/** Serial1 at 115200 baud, unless the settings say otherwise. */
export function configuredUart(): ObexTransport {
  const { tx, rx } = settings;
  const serial = settings.uart ? (global[settings.uart] as EspruinoSerial) : Serial1;
  const pins = tx ? { tx, rx } : defaultPins(serial);
  keepConsoleOff(serial);
  serial.setup(settings.baud || 115200, pins);
  return serialTransport(serial);
}

export function firmwareStore(): ObjectStore {
  // No other program runs here that could see a file grow.
  return new StorageStore({ inPlace: true });
}

export function start(transport: ObexTransport, services: ObexService[]): void {
  run(transport, services, {
    makeChecks() {
      return nativeChecks(crc32);
    },
    makeNonce: random,
  });
}
