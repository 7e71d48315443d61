import { Abilities } from "../client/capability";
import { RemoteEntry } from "../client/listings";
import { ObexClient } from "../client/ObexClient";
import { enter } from "../tree/Run";

/** The connected board. Each job names its folder, since the user may browse during an upload. */
export class Board {
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    readonly client: ObexClient,
    readonly can: Abilities,
  ) {}

  inFolder<T>(
    folder: string[],
    work: (client: ObexClient) => Promise<T>,
    { create = false, signal }: { create?: boolean; signal?: AbortSignal } = {},
  ): Promise<T> {
    const { client } = this;
    const result = this.queue.then(async () => {
      await enter({ client, signal }, folder, create);
      return work(client);
    });
    this.queue = result.catch(() => {});
    return result;
  }

  list(folder: string[], create = false): Promise<RemoteEntry[]> {
    return this.inFolder(folder, (client) => client.list(), { create });
  }
}
