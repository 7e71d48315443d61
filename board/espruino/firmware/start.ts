import { nativeChecks } from "../../../src/parts/checked/nativeSeals";
import { ObjectStore } from "../../../src/stores/ObjectStore";
import { ObexService } from "../../../src/session/ObexService";
import { ObexTransport } from "../../../src/session/ObexTransport";
import { COMPRESS } from "../../features";
import { Natives, preferPackets, run, settings } from "../../firmware";
import { nativeCodec } from "../heatshrink";
import { crc32, random } from "../native";
import { keepConsoleOff } from "../console";
import { defaultPins, serialTransport } from "../serial";
import { StorageStore } from "../StorageStore";

const USUAL_BAUD = 115200;
const LARGE_PACKET = 2048;

/** Serial1 at 115200 baud, unless the settings say otherwise. */
export function configuredUart(): ObexTransport {
  const { tx, rx } = settings;
  const serial = settings.uart ? (global[settings.uart] as EspruinoSerial) : Serial1;
  const pins = tx ? { tx, rx } : defaultPins(serial);
  keepConsoleOff(serial);
  const baud = settings.baud || USUAL_BAUD;
  serial.setup(baud, pins);
  // On a faster line the interpreter falls behind, and the receive queue must hold a whole packet.
  // Compression needs the RAM, and its blocks are no larger than a usual packet.
  if (baud <= USUAL_BAUD && !COMPRESS) preferPackets(LARGE_PACKET);
  return serialTransport(serial);
}

export function firmwareStore(): ObjectStore {
  // No other program runs here that could see a file grow.
  return new StorageStore({ inPlace: true });
}

export const NATIVES: Natives = {
  makeChecks() {
    return nativeChecks(crc32);
  },
  makeNonce: random,
  codec: nativeCodec,
};

export function start(transport: ObexTransport, services: ObexService[]): void {
  run(transport, services, NATIVES);
}
