import { ObexService, ServerPolicy, SessionOptions } from "./ObexService";
import { ObexTransport } from "./ObexTransport";
import { Hooks, ServerHost } from "./Part";
import { ServerMachine } from "./ServerMachine";

export interface ServerOptions extends SessionOptions<ServerSession>, ServerPolicy {}

/** Serves one transport, and one peer on it after another. */
export class ServerSession {
  private readonly machine: ServerMachine;

  /** @param services without a Target, or before CONNECT, a peer gets the one that has none */
  constructor(transport: ObexTransport, services: ObexService[], options: ServerOptions = {}) {
    this.machine = new ServerMachine(transport, services, options);
    if (options.parts) options.parts.forEach((part) => part(this));
  }

  /** Undoes the current operation and closes the transport. */
  close(): void {
    const { transport } = this.machine.link;
    this.machine.shut();
    if (transport.close) transport.close();
  }

  /** @internal How a part plugs in. */
  plug(makeHooks: (host: ServerHost) => Hooks): void {
    this.machine.use(makeHooks(this.machine));
  }
}
