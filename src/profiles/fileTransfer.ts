import { obexError } from "../io/error";
import { Code, PathFlag } from "../protocol/codes";
import { ObexService } from "../session/ObexService";
import { OutgoingBody } from "../session/OutgoingBody";
import { LISTING_TYPE, listingOf } from "./listing";
import { pathOf } from "../stores/names";
import { Entry, ObjectStore } from "../stores/ObjectStore";

/** F9EC7BC4-953C-11D2-984E-525400DC9E09 */
export const FOLDER_BROWSING = "\xf9\xec\x7b\xc4\x95\x3c\x11\xd2\x98\x4e\x52\x54\x00\xdc\x9e\x09";

/** The path of the current folder stays in RAM, so it is bounded. */
export const MAX_DEPTH = 8;

export function existing(store: ObjectStore, path: string, folder?: boolean): Entry {
  const entry = store.stat(path);
  if (entry && (folder === undefined || !entry.folder === !folder)) return entry;
  throw obexError(Code.NotFound, "Not found");
}

export function parentOf(folder: string): string {
  if (!folder) throw obexError(Code.NotFound, "Already at the root");
  return folder.substring(0, folder.lastIndexOf("/"));
}

export function enter(store: ObjectStore, folder: string, name: string, create: boolean): string {
  const path = pathOf(store, folder, name);
  if (path.split("/").length > MAX_DEPTH) throw obexError(Code.NameTooLong, "Too deep");
  if (create && !store.stat(path)) {
    if (!store.mkdir) throw obexError(Code.NotImplemented, "No folders here");
    store.mkdir(path);
  }
  existing(store, path, true);
  return path;
}

/** File Transfer: lists, sends, stores and deletes files, and moves between folders. */
export function fileTransferService(store: ObjectStore): ObexService {
  const service: ObexService & { folder: string } = {
    target: FOLDER_BROWSING,
    folder: "",

    onConnect() {
      service.folder = "";
    },

    onPut({ name, length }) {
      const path = pathOf(store, service.folder, name);
      const old = store.stat(path);
      if (old && old.folder) throw obexError(Code.Conflict, "That is a folder");
      return store.create(path, length);
    },

    onDelete({ name }) {
      const path = pathOf(store, service.folder, name);
      existing(store, path);
      store.remove(path);
    },

    onGet({ name, type }) {
      const { folder } = service;
      if (type && type.toLowerCase() === LISTING_TYPE) {
        return new OutgoingBody(
          listingOf(store, name ? enter(store, folder, name, false) : folder),
        );
      }
      if (!name) throw obexError(Code.NotFound, "Not found");
      const path = pathOf(store, folder, name);
      const { size } = existing(store, path, false);
      return new OutgoingBody(store.open(path), size);
    },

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
