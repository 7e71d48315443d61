import { refusal } from "../io/error";
import { Code, PathFlag } from "../protocol/codes";
import { ObexService } from "../session/ObexService";
import { ObjectInfo } from "../protocol/ObjectInfo";
import { OutgoingBody } from "../session/OutgoingBody";
import { pathOf } from "../stores/names";
import { ObjectStore } from "../stores/ObjectStore";
import { act } from "./actions";
import { enter, existing, parentOf } from "./folders";
import { LISTING_TYPE, listingOf } from "./listing";
import { asksFor, capabilityOf, CAPABILITY_TYPE } from "./objects";

/** F9EC7BC4-953C-11D2-984E-525400DC9E09 */
export const FOLDER_BROWSING = "\xf9\xec\x7b\xc4\x95\x3c\x11\xd2\x98\x4e\x52\x54\x00\xdc\x9e\x09";

/** A file of this folder, a listing, or the capability object. @warm */
export function fetchFrom(store: ObjectStore, folder: string, request: ObjectInfo): OutgoingBody {
  const { name, type } = request;
  if (asksFor(request, CAPABILITY_TYPE)) return capabilityOf(store);
  if (type && type.toLowerCase() === LISTING_TYPE) {
    return new OutgoingBody(listingOf(store, name ? enter(store, folder, name, false) : folder));
  }
  if (!name) throw refusal(Code.NotFound, "Not found");
  const path = pathOf(store, folder, name);
  existing(store, path, false);
  const stream = store.open(path);
  return new OutgoingBody(stream, stream.available());
}

/** File Transfer: lists, sends, stores, moves, copies and deletes, in any folder. */
export function fileTransferService(store: ObjectStore): ObexService {
  const service: ObexService & { folder: string } = {
    target: FOLDER_BROWSING,
    folder: "",

    readyToPut: store.survey && (({ length }) => store.survey!(length || 0)),

    readyToGet:
      store.survey && ((request) => !asksFor(request, CAPABILITY_TYPE) || store.survey!(Infinity)),

    onConnect() {
      service.folder = "";
    },

    onPut({ name, length }) {
      const path = pathOf(store, service.folder, name);
      const old = store.stat(path);
      if (old && old.folder) throw refusal(Code.Conflict, "That is a folder");
      return store.create(path, length);
    },

    onDelete({ name }) {
      const path = pathOf(store, service.folder, name);
      existing(store, path);
      store.remove(path);
    },

    onGet: (request) => fetchFrom(store, service.folder, request),

    onAction: (request, defer) => act(store, service.folder, request, defer),

    onSetPath({ name }, flags) {
      let { folder } = service;
      if (flags & PathFlag.Up) folder = parentOf(folder);
      else if (!name) folder = "";
      // obexftp goes up by this name, not by the flag.
      if (name === "..") folder = parentOf(folder);
      else if (name) folder = enter(store, folder, name, !(flags & PathFlag.DoNotCreate));
      service.folder = folder;
    },
  };
  return service;
}
