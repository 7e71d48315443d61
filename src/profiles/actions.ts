import { refusal } from "../io/error";
import { PrivateInputStream } from "../io/PrivateInputStream";
import { SHORT_TURNS } from "../io/quirks";
import { Action, Code, Header } from "../protocol/codes";
import { ObjectSink } from "../session/IncomingBody";
import { Work } from "../session/ObexService";
import { ObjectInfo } from "../protocol/ObjectInfo";
import { enter, existing, MAX_DEPTH, parentOf } from "./folders";
import { pathOf } from "../stores/names";
import { ObjectStore } from "../stores/ObjectStore";

const COPY_STEP = 512;

function unsupported(): Error {
  return refusal(Code.NotImplemented, "Cannot do that");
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

function raise(error?: Error): void {
  if (error) throw error;
}

/** Copies a file a step at a time, and then with `moving` removes it. */
function copying(store: ObjectStore, from: string, to: string, moving: boolean): Work {
  const buffer = new Uint8Array(COPY_STEP);
  const body = new PrivateInputStream({ continueOperation: raise, streamClosed: raise });
  const source = store.open(from);
  let left = source.available();
  let sink: ObjectSink | undefined;
  const work = {
    reached: 0,
    advance() {
      if (!sink) {
        if (store.survey && !store.survey(left)) return false;
        sink = store.create(to, left);
        if (!sink.synchronous) throw unsupported();
      }
      const count = source.read(buffer);
      if (count > 0) {
        left -= count;
        work.reached += count;
        body.lend(buffer, 0, count);
        sink.write(body);
        return false;
      }
      if (left) throw refusal(Code.Conflict, "It has changed");
      // Turns have passed, in which another may have taken the name.
      if (store.stat(to)) throw refusal(Code.Conflict, "In the way");
      if (sink.commit) sink.commit(raise);
      sink = undefined;
      source.close();
      // A power cut before this leaves both files, never neither.
      if (moving) store.remove(from);
      return true;
    },
    cancel() {
      source.close();
      if (sink && sink.abort) sink.abort();
    },
  };
  return work;
}

/** ACTION in this folder: move, and copy of files. Neither ever overwrites. */
export function act(
  store: ObjectStore,
  folder: string,
  { name, headers }: ObjectInfo,
  defer?: (work: Work) => void,
): void {
  const action = headers.wire[Header.ActionId];
  const destName = headers.wire[Header.DestName] as string;
  if ((action as number) > Action.Move) throw unsupported();
  if (action === undefined || !destName) throw refusal(Code.BadRequest, "Headers missing");
  const from = pathOf(store, folder, name);
  const entry = existing(store, from);
  const to = destination(store, folder, destName);
  if (store.stat(to) || to.indexOf(from + "/") === 0) throw refusal(Code.Conflict, "In the way");
  if (action === Action.Move && store.rename) {
    if (entry.folder && to.split("/").length + depthBelow(store, from) > MAX_DEPTH) {
      throw refusal(Code.NameTooLong, "Too deep");
    }
    return store.rename(from, to);
  }
  if (entry.folder) throw unsupported();
  const work = copying(store, from, to, action === Action.Move);
  if (SHORT_TURNS && defer) return defer(work);
  try {
    while (!work.advance());
  } finally {
    work.cancel();
  }
}
