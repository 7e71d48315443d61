// require("obex-sd"): files on an SD card.

import { ObjectStore } from "../../../src/stores/ObjectStore";
import { SdStore } from "../SdStore";

export function sdCard(root?: string): ObjectStore {
  return new SdStore(root);
}
