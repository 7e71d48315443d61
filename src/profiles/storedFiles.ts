// One call to send a store's file, and one to fetch a file into a store.

import { Done, ObexError } from "../io/error";
import { ClientOptions, ClientSession } from "../session/ClientSession";
import { ObexTransport } from "../session/ObexTransport";
import { pathOf } from "../stores/names";
import { ObjectStore } from "../stores/ObjectStore";
import { changeFolder, connectToFolders } from "./browse";
import { leave } from "./errand";
import { existing } from "./folders";
import { push } from "./push";

export interface FileOptions extends ClientOptions {
  /** The board's own flash by default. */
  store?: ObjectStore;
  /** The name that the file gets. By default it keeps the last step of its path. */
  as?: string;
}

function nameFor(path: string, options: FileOptions): string {
  return options.as || path.substr(path.lastIndexOf("/") + 1);
}

export function pushFrom(
  store: ObjectStore,
  transport: ObexTransport,
  path: string,
  done: Done,
  options: FileOptions,
): void {
  try {
    existing(store, path, false);
    push(transport, [{ name: nameFor(path, options), body: store.open(path) }], done, options);
  } catch (error) {
    transport.after(0, () => done(error as ObexError));
  }
}

/** An old file of that name stays until the new one is whole. */
export function pullInto(
  store: ObjectStore,
  transport: ObexTransport,
  path: string,
  done: Done,
  options: FileOptions,
): void {
  const client = new ClientSession(transport, options);
  const steps = path.split("/").filter((step) => step);
  const end: Done = (error) => leave(client, transport, error, done);

  function next(error?: ObexError): void {
    const name = steps.shift() || "";
    if (error) return end(error);
    if (steps.length) return changeFolder(client, name, next);
    // The name is checked as a peer's would be, since the content is a peer's.
    const place = (): string => pathOf(store, "", nameFor(path, options));
    client.get({ name }, ({ length }) => store.create(place(), length), end);
  }

  connectToFolders(client, (error) => (error ? leave(false, transport, error, done) : next()));
}
