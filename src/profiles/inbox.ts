import { ObexService } from "../session/ObexService";
import { unusedName } from "../stores/names";
import { ObjectStore } from "../stores/ObjectStore";

/** Object Push: takes objects into the store's root. It never overwrites, lists or deletes. */
export function inboxService(store: ObjectStore): ObexService {
  return {
    interrupted: store.interrupted,
    onPut(request) {
      request.name = unusedName(store, request.name || "unnamed");
      return store.create(request.name, request.length);
    },
  };
}
