// The client's side of File Transfer. Files go by the session's own put, get and remove.

import { Action, Header, PathFlag } from "../protocol/codes";
import { HeaderSet } from "../protocol/HeaderSet";
import { fromByteString } from "../protocol/text";
import { ClientSession, Finished } from "../session/ClientSession";
import { FOLDER_BROWSING } from "./fileTransfer";
import { LISTING_TYPE } from "./listing";
import { ListedEntry, ListingParser } from "../formats/ListingParser";

export function connectToFolders(client: ClientSession, done: Finished): void {
  const headers = new HeaderSet().setHeader(Header.Target, fromByteString(FOLDER_BROWSING));
  client.connect({ headers }, done);
}

/** Reports each entry of the current folder. */
export function listFolder(
  client: ClientSession,
  onEntry: (entry: ListedEntry) => void,
  done: Finished,
): void {
  client.get({ type: LISTING_TYPE }, () => new ListingParser(onEntry), done);
}

/** Enters a child folder; ".." is the parent and "" the root. */
export function changeFolder(client: ClientSession, name: string, done: Finished): void {
  if (name === "..") client.setPath({}, PathFlag.Up | PathFlag.DoNotCreate, done);
  else client.setPath({ name }, PathFlag.DoNotCreate, done);
}

/** Enters a child folder, which is created if need be. */
export function makeFolder(client: ClientSession, name: string, done: Finished): void {
  client.setPath({ name }, 0, done);
}

function act(client: ClientSession, id: Action, name: string, to: string, done: Finished): void {
  const headers = new HeaderSet().setHeader(Header.ActionId, id).setHeader(Header.DestName, to);
  client.action({ name, headers }, done);
}

/** `to` is a name, or a path from the current folder or, after a "/", from the root. */
export function moveObject(client: ClientSession, name: string, to: string, done: Finished): void {
  act(client, Action.Move, name, to, done);
}

export function copyObject(client: ClientSession, name: string, to: string, done: Finished): void {
  act(client, Action.Copy, name, to, done);
}
