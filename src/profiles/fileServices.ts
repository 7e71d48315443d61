import { ObexService } from "../session/ObexService";
import { ObjectStore } from "../stores/ObjectStore";
import { fetchFrom, fileTransferService } from "./fileTransfer";
import { inboxService } from "./inbox";

/** An inbox and File Transfer on one root, with move, copy and the capability object. */
export function fileServices(store: ObjectStore): ObexService[] {
  const files = fileTransferService(store);
  // gobex's and OpenOBEX's tools fetch by name with no Target. They could browse anyway.
  const fetching: ObexService = {
    readyToGet: files.readyToGet,
    onGet: (request) => fetchFrom(store, "", request),
  };
  return [Object.assign(fetching, inboxService(store)), files];
}
