import { fileServices } from "../../../src/profiles/fileServices";
import { inboxService } from "../../../src/profiles/inbox";
import { BROWSE, GATT } from "../../features";
import { settings } from "../../firmware";
import { ble } from "../ble";
import { gatt } from "../gatt/index";
import { firmwareStore, start } from "./start";

if (GATT && settings.consolePassword) {
  E.setPassword(settings.consolePassword);
  E.lockConsole();
  // Espruino would leave it open to whoever comes next, by radio or by wire.
  NRF.on("connect", E.lockConsole);
  NRF.on("disconnect", E.lockConsole);
}

// Anyone in range can connect, so reading and deleting are the owner's choice.
start(
  GATT ? gatt() : ble(),
  BROWSE ? fileServices(firmwareStore()) : [inboxService(firmwareStore())],
);
