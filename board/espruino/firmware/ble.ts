import { BROWSE } from "../../features";
import { runFileServer, runInbox } from "../../firmware";
import { ble } from "../ble";
import { StorageStore } from "../StorageStore";

const store = new StorageStore({ inPlace: true });
// Anyone in range can connect, so reading and deleting are the owner's choice.
if (BROWSE) runFileServer(ble(), store);
else runInbox(ble(), store);
