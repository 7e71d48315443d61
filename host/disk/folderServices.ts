// A desktop folder's services. Unlike a board's, they list and keep file times.

import { fileServices } from "../../src/profiles/fileServices";
import { enter } from "../../src/profiles/folders";
import { inboxService } from "../../src/profiles/inbox";
import { LISTING_TYPE, listingOf } from "../../src/profiles/listing";
import { Header } from "../../src/protocol/codes";
import { formatIsoTime } from "../../src/protocol/time";
import { ObjectSink } from "../../src/session/IncomingBody";
import { ObexService } from "../../src/session/ObexService";
import { ObjectInfo } from "../../src/protocol/ObjectInfo";
import { OutgoingBody } from "../../src/session/OutgoingBody";
import { FolderStore } from "./FolderStore";

const inside = (folder: string | undefined, name: string): string =>
  folder ? `${folder}/${name}` : name;

function timeAttribute(store: FolderStore, path: string): string {
  const time = store.modified(path);
  return time && time.getTime() > 0 ? ` modified="${formatIsoTime(time)}"` : "";
}

function timeOf({ headers }: ObjectInfo): Date | undefined {
  try {
    const time = headers.getHeader(Header.TimeIso) ?? headers.getHeader(Header.Time);
    // Some senders fill the header with zeros.
    return time instanceof Date && time.getTime() > 0 ? time : undefined;
  } catch (_malformed) {
    return undefined;
  }
}

function keepingTime(sink: ObjectSink, keep: () => void): ObjectSink {
  const commit: ObjectSink["commit"] = (done) =>
    sink.commit!((error) => {
      try {
        if (!error) keep();
      } catch (_notKept) {
        // The file is stored, which is what the peer must hear.
      }
      done(error);
    });
  return { ...sink, commit };
}

function withTimes(store: FolderStore, service: ObexService): ObexService {
  function onPut(request: ObjectInfo): ObjectSink {
    const sink = service.onPut!(request);
    // Only now has an inbox chosen the name.
    const path = inside(service.folder, request.name!);
    const time = timeOf(request);
    return time ? keepingTime(sink, () => store.setModified(path, time)) : sink;
  }
  function onGet(request: ObjectInfo): OutgoingBody {
    const { folder = "" } = service;
    const { name, type } = request;
    if (type?.toLowerCase() !== LISTING_TYPE) return service.onGet!(request);
    const listed = name ? enter(store, folder, name, false) : folder;
    const timeOfEntry = (entry: string): string => timeAttribute(store, inside(listed, entry));
    return new OutgoingBody(listingOf(store, listed, timeOfEntry));
  }
  return {
    ...service,
    onPut,
    onGet: service.onGet && onGet,
    get folder() {
      return service.folder;
    },
  };
}

/** `fileServices`, or an inbox alone, with file times. Each session needs its own. */
export function folderServices(
  store: FolderStore,
  { inbox }: { inbox?: boolean } = {},
): ObexService[] {
  const services = inbox ? [inboxService(store)] : fileServices(store);
  return services.map((service) => withTimes(store, service));
}
