import { Fault, obexError } from "../../src/io/error";
import { Code } from "../../src/protocol/codes";
import { factsIn, isFlat, PeerFacts } from "../client/capability";
import { Download } from "../client/downloads";
import { ClientError } from "../client/faults";
import { RemoteEntry } from "../client/listings";
import { ends, enter, Run, unlessRefused } from "./Run";
import { keyOnKalumaCard } from "./spellings";

/** The stores with rules of their own. "other" is littlefs, a desktop, or another make's. */
export type Store = "Storage" | "Espruino's card" | "Kaluma's card" | "other";

/** Equal for just the names that a store takes for one. */
export type KeyOf = (name: string) => string;

/** Our stores are known by their longest names. Espruino's card has less if it serves a folder. */
const [ESPRUINO_CARD_PATH, KALUMA_CARD_NAME] = [63, 85];

const KEYS: Partial<Record<Store, KeyOf>> = {
  Storage: (name) => name,
  "Kaluma's card": keyOnKalumaCard,
};

/** The refusal of a peer that is busy, has restarted or is out of memory, which says nothing about a name. */
export function isPassing(error: unknown): boolean {
  return [Code.Unavailable, Code.InternalError].includes((error as ClientError).code);
}

const NOWHERE: Download = { open: () => ({ synchronous: true, write: (body) => body.drain() }) };

/** What a peer's listings do not tell. Nothing is asked before it is needed. */
export class Peer {
  private asked?: Promise<PeerFacts>;

  constructor(private readonly run: Run) {}

  facts(): Promise<PeerFacts | undefined> {
    return unlessRefused(this.run, this.ask());
  }

  /** For what decides on deleting: a peer that was only unable to answer is not taken for any other. */
  async storeForSure(): Promise<Store> {
    await this.ask().catch((error) => {
      if (isPassing(error)) throw error;
    });
    return this.store();
  }

  async store(): Promise<Store> {
    const facts = await this.facts();
    if (isFlat(facts)) return "Storage";
    if (!facts?.ours || !facts.maxName) return "other";
    if (facts.maxName <= ESPRUINO_CARD_PATH) return "Espruino's card";
    return facts.maxName === KALUMA_CARD_NAME ? "Kaluma's card" : "other";
  }

  /** Undefined where only `find` can tell. */
  async keyOf(): Promise<KeyOf | undefined> {
    return KEYS[await this.store()];
  }

  /** Asks for a file or a folder by name. Undefined is "not found"; any other refusal is thrown. */
  async find(steps: string[], folder: boolean): Promise<RemoteEntry | undefined> {
    await enter(this.run, steps.slice(0, -1));
    const name = steps.at(-1)!;
    try {
      if (!folder) return { name, folder, size: await this.sizeOf(name) };
      await enter(this.run, steps);
      return { name, folder };
    } catch (error) {
      if ((error as ClientError).code !== Code.NotFound) throw error;
      return undefined;
    }
  }

  /** Whatever has this name, if the peer will say. */
  async findAny(steps: string[]): Promise<RemoteEntry | undefined> {
    const find = (folder: boolean): Promise<RemoteEntry | undefined> =>
      this.find(steps, folder).catch((error) =>
        ends(this.run, error) || isPassing(error) ? Promise.reject(error) : undefined,
      );
    return (await find(false)) ?? find(true);
  }

  private ask(): Promise<PeerFacts> {
    const { client, signal } = this.run;
    return (this.asked ??= client.capability({ signal }).then(factsIn));
  }

  /** A GET that ends after its first packet. */
  private async sizeOf(name: string): Promise<number | undefined> {
    const { client, signal } = this.run;
    const enough = obexError(Fault.Aborted, "It is there");
    let [found, size]: [boolean, number?] = [false];
    const onProgress = (bytes: number, total?: number): void => {
      [found, size] = [true, total];
      if (bytes !== total) throw enough;
    };
    await client.getInto(name, NOWHERE, { signal, onProgress }).catch((error) => {
      if (!found || signal?.aborted) throw error;
    });
    return size;
  }
}
