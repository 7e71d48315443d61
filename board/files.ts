// The one-call clients, as a platform exports them: with its own flash as the default store.

import { Done } from "../src/io/error";
import { FileOptions, pullInto } from "../src/profiles/storedFiles";
import { ObexTransport } from "../src/session/ObexTransport";
import { ObjectStore } from "../src/stores/ObjectStore";

export type FileCall = (
  transport: ObexTransport,
  path: string,
  done: Done,
  options?: FileOptions,
) => void;

export function withDefaultStore(call: typeof pullInto, storage: () => ObjectStore): FileCall {
  return (transport, path, done, options = {}) =>
    call(options.store || storage(), transport, path, done, options);
}
