import { Abilities } from "../client/capability";
import { RemoteEntry } from "../client/listings";
import { ObexClient } from "../client/ObexClient";
import { enter } from "../tree/Run";
import { Outbox } from "./Outbox";
import { Turns } from "./waiting";

export interface JobOptions {
  create?: boolean;
  signal?: AbortSignal;
}

/** The connected board. Each job names its folder, since the user may browse during an upload. */
export class Board {
  readonly outbox = new Outbox();
  private readonly turns = new Turns();

  constructor(
    readonly client: ObexClient,
    readonly can: Abilities,
  ) {}

  inFolder<T>(
    folder: string[],
    work: (client: ObexClient) => Promise<T>,
    { create = false, signal }: JobOptions = {},
  ): Promise<T> {
    const { client } = this;
    return this.turns.take(async () => {
      await enter({ client, signal }, folder, create);
      return work(client);
    }, signal);
  }

  list(folder: string[], options: JobOptions = {}): Promise<RemoteEntry[]> {
    return this.inFolder(folder, (client) => client.list({ signal: options.signal }), options);
  }

  /** The names that a folder has, or is about to get. */
  async takenIn(folder: string[], options?: JobOptions): Promise<Set<string>> {
    // First, since a file may arrive just behind the listing.
    const coming = this.outbox.namesIn(folder);
    return new Set([...coming, ...(await this.list(folder, options)).map(({ name }) => name)]);
  }
}
