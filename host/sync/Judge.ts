import { fileSource } from "../disk/files";
import { ends, enter, Run } from "../tree/Run";
import { Item } from "./Side";

/** What tells that two files of one size are the same. */
export type Basis = "fingerprint" | "time" | "content" | "size";

/** One file on both sides. */
export interface Copies {
  path: string;
  local: Item;
  steps: string[];
  remote: Item;
}

const secondOf = ({ modified }: Item): number => Math.floor((modified?.getTime() ?? NaN) / 1000);

/** Decides whether two copies are the same, as cheaply as the peer allows. */
export class Judge {
  /** Of each local file, the version that the peer was last known to have. */
  private readonly known = new Map<string, string | undefined>();

  constructor(private readonly sizeOnly: boolean) {}

  basis({ client }: Run, hasTimes: boolean): Basis {
    if (this.sizeOnly) return "size";
    if (client.checked) return client.fingerprints ? "fingerprint" : "content";
    return hasTimes ? "time" : "content";
  }

  /** Lets later rounds of a watch pass over a local file until it changes. */
  noteSent(path: string, { version }: Item): void {
    this.known.set(path, version);
  }

  async areSame(run: Run, { path, local, steps, remote }: Copies): Promise<boolean> {
    const { client, signal } = run;
    if (remote.size !== undefined) {
      if (remote.size !== local.size) return false;
      if (this.sizeOnly || !local.size || this.known.get(path) === local.version) return true;
      // A file that is known to have changed may have done so within its second.
      const timeTells = !client.checked && !this.known.has(path);
      if (timeTells && secondOf(local) === secondOf(remote)) return true;
    }
    await enter(run, steps.slice(0, -1));
    return client.matches(steps.at(-1)!, fileSource(path), { signal }).catch((error) => {
      if (ends(run, error)) throw error;
      // A peer may take a file that it does not give. If not, the transfer says why.
      return false;
    });
  }
}
