// import … from "tiny-obex/node"

import { ConnectOptions } from "../client/Connection";
import { ObexClient } from "../client/ObexClient";
import { isSocket, openTransport } from "./transports";

export * from "../client/index";
export { downloadTo, fileSource } from "./files";
export { FolderStore } from "./FolderStore";
export { openTransport, streamTransport } from "./transports";

/** Connects to a serial device or to tcp://HOST:PORT. */
export function connect(
  port: string,
  options: ConnectOptions & { baud?: number } = {},
): Promise<ObexClient> {
  return ObexClient.connect(() => openTransport(port, options.baud), {
    serial: !isSocket(port),
    ...options,
  });
}
