// Finding one's way among a store's folders.

import { refusal } from "../io/error";
import { Code } from "../protocol/codes";
import { pathOf } from "../stores/names";
import { Entry, ObjectStore } from "../stores/ObjectStore";

/** The path of the current folder stays in RAM, so it is bounded. */
export const MAX_DEPTH = 8;

/** @warm */
export function existing(store: ObjectStore, path: string, folder?: boolean): Entry {
  const entry = store.stat(path);
  if (entry && (folder === undefined || !entry.folder === !folder)) return entry;
  throw refusal(Code.NotFound, "Not found");
}

export function parentOf(folder: string): string {
  if (!folder) throw refusal(Code.NotFound, "Already at the root");
  return folder.substring(0, folder.lastIndexOf("/"));
}

export function enter(store: ObjectStore, folder: string, name: string, create: boolean): string {
  const path = pathOf(store, folder, name);
  if (path.split("/").length > MAX_DEPTH) throw refusal(Code.NameTooLong, "Too deep");
  const found = store.stat(path);
  if (found && found.folder) return path;
  if (!create) throw refusal(Code.NotFound, "Not found");
  if (found) throw refusal(Code.Conflict, "In the way");
  if (!store.mkdir) throw refusal(Code.NotImplemented, "No folders here");
  store.mkdir(path);
  existing(store, path, true);
  return path;
}
