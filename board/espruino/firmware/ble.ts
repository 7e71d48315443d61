import { fileServices } from "../../../src/profiles/fileServices";
import { inboxService } from "../../../src/profiles/inbox";
import { BROWSE } from "../../features";
import { ble } from "../ble";
import { firmwareStore, start } from "./start";

// Anyone in range can connect, so reading and deleting are the owner's choice.
start(ble(), BROWSE ? fileServices(firmwareStore()) : [inboxService(firmwareStore())]);
