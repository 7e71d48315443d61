import { obexError } from "../io/error";
import { bodyStream } from "../io/PrivateInputStream";
import { Action, Code, Header } from "../protocol/codes";
import { ObexService } from "../session/ObexService";
import { enter, existing, MAX_DEPTH, parentOf } from "./fileTransfer";
import { pathOf } from "../stores/names";
import { ObjectStore } from "../stores/ObjectStore";

const COPY_STEP = 512;

function unsupported(): Error {
  return obexError(Code.NotImplemented, "Cannot do that");
}

/** DestName may be a path: from the current folder or, after a "/", from the root. */
function destination(store: ObjectStore, folder: string, destName: string): string {
  const steps = destName.split("/");
  const name = steps.pop();
  steps.forEach((step, index) => {
    if (step === "..") folder = parentOf(folder);
    else folder = step || index ? enter(store, folder, step, false) : "";
  });
  return pathOf(store, folder, name);
}

function depthBelow(store: ObjectStore, folder: string): number {
  const names = store.names(folder);
  let depth = 0;
  for (let name; (name = names.next());) {
    const entry = store.stat(`${folder}/${name}`);
    if (entry && entry.folder) depth = Math.max(depth, 1 + depthBelow(store, `${folder}/${name}`));
  }
  if (names.close) names.close();
  return depth;
}

function copy(store: ObjectStore, from: string, to: string, size: number): void {
  const buffer = new Uint8Array(COPY_STEP);
  const raise = (error?: Error): void => {
    if (error) throw error;
  };
  const body = bodyStream({ continueOperation: raise, streamClosed: raise });
  const source = store.open(from);
  let sink;
  try {
    sink = store.create(to, size);
    if (!sink.synchronous) throw unsupported();
    for (let count; (count = source.read(buffer)) > 0; size -= count) {
      body.lend(buffer, 0, count);
      sink.write(body);
    }
    if (size) throw obexError(Code.Conflict, "It has changed");
    if (sink.commit) sink.commit(raise);
    sink = undefined;
  } finally {
    source.close();
    if (sink && sink.abort) sink.abort();
  }
}

/** Adds ACTION to File Transfer: move, and copy of files. Neither ever overwrites. */
export function withActions(service: ObexService, store: ObjectStore): ObexService {
  service.onAction = ({ name, headers }) => {
    const action = headers.wire[Header.ActionId];
    const destName = headers.wire[Header.DestName] as string;
    if ((action as number) > Action.Move) throw unsupported();
    if (action === undefined || !destName) throw obexError(Code.BadRequest, "Headers missing");
    const from = pathOf(store, service.folder!, name);
    const { size, folder } = existing(store, from);
    const to = destination(store, service.folder!, destName);
    if (store.stat(to) || to.indexOf(from + "/") === 0)
      throw obexError(Code.Conflict, "In the way");
    if (action === Action.Move && store.rename) {
      if (folder && to.split("/").length + depthBelow(store, from) > MAX_DEPTH) {
        throw obexError(Code.NameTooLong, "Too deep");
      }
      return store.rename(from, to);
    }
    if (folder) throw unsupported();
    // Without rename, a power cut in between leaves both files, never neither.
    copy(store, from, to, size);
    if (action === Action.Move) store.remove(from);
  };
  return service;
}
