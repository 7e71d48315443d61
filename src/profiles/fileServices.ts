import { ObexService } from "../session/ObexService";
import { withActions } from "./actions";
import { fileTransferService } from "./fileTransfer";
import { inboxService } from "./inbox";
import { withCapability } from "./objects";
import { ObjectStore } from "../stores/ObjectStore";

/** An inbox and File Transfer on one root, with move, copy and the capability object. */
export function fileServices(store: ObjectStore): ObexService[] {
  const browser = (): ObexService => withCapability(fileTransferService(store), store);
  const inbox = inboxService(store);
  // gobex's and OpenOBEX's tools fetch by name with no Target. They could browse anyway.
  inbox.onGet = browser().onGet;
  return [inbox, withActions(browser(), store)];
}
