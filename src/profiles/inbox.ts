import { ObexService } from "../session/ObexService";
import { ObjectInfo } from "../protocol/ObjectInfo";
import { checkExposed, isTaken, numberedName } from "../stores/names";
import { ObjectStore } from "../stores/ObjectStore";

const NAMELESS = "unnamed";

/** Object Push: takes objects into the store's root. It never overwrites, lists or deletes. */
export function inboxService(store: ObjectStore): ObexService {
  /** The request that `ready` has looked at, and how many of its names it has found taken. */
  let searched: ObjectInfo | undefined;
  let taken = 0;

  // A store that is slow to measure is slow to search too, so it gets a turn for each name.
  function ready(request: ObjectInfo): boolean {
    const wanted = request.name || NAMELESS;
    if (request !== searched) {
      checkExposed(store, wanted);
      searched = request;
      taken = 0;
    }
    if (!isTaken(store, numberedName(store, wanted, taken)))
      return store.survey!(request.length || 0);
    taken++;
    return false;
  }

  return {
    interrupted: store.interrupted,
    readyToPut: store.survey && ready,
    // Some clients send the path as it was typed. One that ends in a separator is refused.
    takeName: (name) => name.split("/").pop()!.split("\\").pop() || name,
    onPut(request) {
      const wanted = request.name || NAMELESS;
      let number = request === searched ? taken : 0;
      let name: string;
      checkExposed(store, wanted);
      do {
        name = numberedName(store, wanted, number++);
        // Cutting can make a forbidden name out of a harmless one.
        if (name !== wanted) checkExposed(store, name);
      } while (isTaken(store, name));
      return store.create((request.name = name), request.length);
    },
  };
}
